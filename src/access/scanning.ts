import type { FileFilter } from '../core/selection.js'
import type { Policy } from '../policy/guards.js'
import type { FileCountsCache } from '../search/file-counts.js'
import type { LineMatches, Matcher } from '../search/line-matches.js'
import { type FileMatches, Scan } from '../search/scan.js'
import type { Revision } from '../sources/tree.js'
import { readForSearch } from './files.js'
import { type SearchScope, SearchTargets, type TargetDeps } from './search-targets.js'

export interface ScanningDeps extends TargetDeps {
  readonly fileCounts: FileCountsCache
}

export interface Coverage {
  readonly searched: number
  readonly unsearched: readonly (readonly [repository: string, why: string])[]
}

/** The coverage may shrink as files are read, if a repository with a match can no longer be opened. */
export interface ScanCoverage extends Coverage {
  /** Some of these grow as files are read. */
  readonly progress: Pick<
    Scan,
    'picked' | 'guessed' | 'documents' | 'skipped' | 'submodules' | 'selection' | 'bytesRead' | 'stoppedAt'
  >
  /** Set for a search in one repository. */
  readonly single: { readonly repository: string; readonly revision: Revision } | undefined
}

/** Begins a scan of the files that the caller may read. Nothing is recorded as sent yet. */
export async function startScan<Found extends LineMatches>(
  deps: ScanningDeps,
  policy: Policy,
  scope: SearchScope & FileFilter & { readonly page?: number },
  matcher: Matcher<Found>,
): Promise<{ files: AsyncIterable<FileMatches<Found>>; coverage: ScanCoverage }> {
  const { call } = policy
  const opener = new SearchTargets(deps, policy)
  const targets = await opener.open(scope)
  const tree = scope.owner && scope.repo ? targets[0]?.tree : undefined
  call.trace.commit = tree?.commit
  const scan = new Scan({
    indexer: deps.indexer,
    fileCounts: deps.fileCounts,
    matcher,
    call,
    read: (...file) => readForSearch(policy, ...file),
    lease: (target) => opener.lease(target),
  })
  await scan.prepare(targets, scope)
  const coverage = {
    progress: scan,
    get searched(): number {
      return scan.searched
    },
    get unsearched(): Coverage['unsearched'] {
      return [...scan.unsearched, ...opener.leftOut]
    },
    single: tree && { repository: tree.repository, revision: tree.revision },
  }
  return { files: scan.files((scope.page ?? 1) > 1), coverage }
}
