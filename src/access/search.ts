import { ValidationError } from '../core/errors.js'
import { showControls } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { Excerpt } from '../search/excerpts.js'
import { formatMatches } from '../search/excerpts.js'
import type { FileCountsCache } from '../search/file-counts.js'
import type { Patterns, Query } from '../search/patterns.js'
import { readQuestion } from '../search/question.js'
import { Ranking } from '../search/ranking.js'
import { type FileMatches, Scan } from '../search/scan.js'
import type { RepositoryInfo } from '../sources/repository-info.js'
import type { FileLocation, Revision } from '../sources/tree.js'
import { readForSearch } from './files.js'
import type { GuardedText } from './guarded-text.js'
import { recordSent } from './guarded-text.js'
import { type SearchScope, SearchTargets, type TargetDeps } from './search-targets.js'

export interface SearchDeps extends TargetDeps {
  readonly patterns: Patterns
  readonly fileCounts: FileCountsCache
}

export interface CodeQuery extends Query, SearchScope {
  readonly glob?: string
  readonly context?: number
  readonly page?: number
}

export interface Coverage {
  readonly searched: number
  readonly unsearched: readonly (readonly [repository: string, why: string])[]
}

export interface MatchedFile {
  readonly count: number
  /** Yields the matching lines, a few at a time, and records them as sent. */
  show(): Iterable<GuardedText>
}

/** The coverage may shrink as `files` is read, if a repository with a match can no longer be opened. */
export interface CodeMatches extends Coverage {
  readonly files: AsyncIterator<MatchedFile>
  /** Some of these grow as `files` is read. */
  readonly progress: Pick<
    Scan,
    'picked' | 'guessed' | 'skipped' | 'submodules' | 'selection' | 'bytesRead' | 'stoppedAt'
  >
  /** Set for a search in one repository. */
  readonly single: { readonly repository: string; readonly revision: Revision } | undefined
}

export interface RankedFile {
  readonly info: RepositoryInfo
  readonly commit: string
  readonly path: string
}

export interface RankedFiles extends Coverage {
  readonly files: RankedFile[]
  /** Words of the question that the index was not asked for. */
  readonly ignored: readonly string[]
}

/** With up to this many matches, a file's lines are formatted at once, so that its text need not be kept. */
const FEW_MATCHES = 500

/** Search for one call. Nothing of a repository is sent except under a lease of its own and the caller's policy. */
export class Search {
  readonly #deps: SearchDeps
  readonly #policy: Policy

  constructor(deps: SearchDeps, policy: Policy) {
    this.#deps = deps
    this.#policy = policy
  }

  async code(query: CodeQuery): Promise<CodeMatches> {
    const { indexer, fileCounts, patterns } = this.#deps
    const policy = this.#policy
    const { call } = policy
    const { page = 1 } = query
    const matcher = await patterns.matcherFor(query, call.signal)
    const opener = new SearchTargets(this.#deps, policy)
    const targets = await opener.open(query)
    const tree = query.owner && query.repo ? targets[0]?.tree : undefined
    call.trace.commit = tree?.commit
    const scan = new Scan({
      indexer,
      fileCounts,
      matcher,
      call,
      read: (...file) => readForSearch(policy, ...file),
      lease: (target) => opener.lease(target),
    })
    await scan.prepare(targets, query.glob)
    return {
      files: matchedFiles(scan.files(page > 1), query.context ?? 0, policy),
      progress: scan,
      get searched(): number {
        return scan.searched
      },
      get unsearched(): Coverage['unsearched'] {
        return [...scan.unsearched, ...opener.leftOut]
      },
      single: tree && { repository: tree.repository, revision: tree.revision },
    }
  }

  async ranked(question: string, limit: number): Promise<RankedFiles> {
    const { call } = this.#policy
    const { terms, ignored } = readQuestion(question)
    if (terms.length === 0)
      throw new ValidationError('query has no word to look for. search_code finds hashes, symbols and single letters.')
    const opener = new SearchTargets(this.#deps, this.#policy)
    const ranking = new Ranking(this.#deps.indexer, (target) => opener.lease(target), call)
    const { files, searched, unindexed } = await ranking.best(await opener.open({}), terms, limit)
    for (const { target } of files) call.trace.recordServed(target.info.fullName)
    return {
      files: files.map(({ target: { info, tree }, path }) => ({ info, commit: tree.commit, path })),
      ignored,
      searched,
      unsearched: [...unindexed, ...opener.leftOut],
    }
  }
}

async function* matchedFiles(
  files: AsyncIterable<FileMatches>,
  context: number,
  policy: Policy,
): AsyncGenerator<MatchedFile> {
  for await (const { target, path, file, matches } of files) {
    const count = matches.lines.length
    const name = policy.redactor.redact(showControls(`${target.tree.repository}/${path}`))
    const excerpts = formatMatches(name, file.redacted, matches, context)
    yield matchedFile(count, count <= FEW_MATCHES ? [...excerpts] : excerpts, target.tree.locate(path), policy)
  }
}

/** This is a separate function so that its closure does not keep the file's text in memory. */
function matchedFile(count: number, excerpts: Iterable<Excerpt>, location: FileLocation, policy: Policy): MatchedFile {
  function* show(): Generator<GuardedText> {
    for (const { lines, marks } of excerpts) yield recordSent(policy, location, lines.join('\n'), marks)
  }
  return { count, show }
}
