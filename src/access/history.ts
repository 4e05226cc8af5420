import { ExternalServiceError } from '../core/errors.js'
import type { Policy } from '../policy/guards.js'
import { screenQuietly, withoutMarks } from '../redaction/searchable.js'
import type { Repository, TreeEntry } from '../sources/contract.js'
import type { Changes, FileChange, History } from '../sources/history.js'
import { type Commit, isByAuthor } from '../sources/history.js'
import { diffFile, type FileDiff } from './file-diff.js'
import { pathDenied } from './snapshot.js'

export type { FileDiff }

/** After this many files in a row it is an outage, and the rest are not worth waiting for. */
const MAX_FAILED_FILES = 3
const PAGES_MAY_SHIFT =
  'A file could not be read this time, so the pages of this diff may break elsewhere than in other calls.'

export interface GuardedHistory extends History {
  /** The only way to the content of a change. */
  diff(changes: Changes, file: FileChange): Promise<FileDiff>
}

export function guardHistory(history: History, repository: Repository, policy: Policy): GuardedHistory {
  const denies = (entry: TreeEntry | undefined): boolean =>
    entry !== undefined && policy.paths.denies(entry.path, repository.info.folder)
  let failedFiles = 0
  const deniedByChanges = new WeakMap<Changes, Set<string | undefined>>()

  /** Git sees no rename onto a file that exists, and where renames with edits go unseen, any new file could be one. */
  function mayBeDeniedFile(changes: Changes, { before, after }: FileChange): boolean {
    const deleted =
      deniedByChanges.get(changes) ??
      new Set(changes.files.filter((file) => !file.after && denies(file.before)).map((file) => file.before?.id))
    deniedByChanges.set(changes, deleted)
    return deleted.has(after?.id) || (!before && !changes.findsEditedRenames && deleted.size > 0)
  }

  return {
    get whyNoMirror(): string | undefined {
      return history.whyNoMirror
    },
    commit: (id) => history.commit(id),
    async *commits(query): AsyncGenerator<Commit> {
      // Only what would be shown may match, or a masked name could be read letter by letter.
      const shown = (text: string): string => withoutMarks(screenQuietly(text, policy.screen))
      for await (const commit of history.commits(query)) {
        const { author } = commit
        const visible = query.author ? { ...author, name: shown(author.name), email: shown(author.email) } : author
        if (isByAuthor({ ...commit, author: visible }, query.author)) yield commit
      }
    },
    mergeBase: (base, head) => history.mergeBase(base, head),
    changes: (from, to) => history.changes(from, to),
    async blame(commit, path, first, last): ReturnType<History['blame']> {
      if (policy.paths.denies(path, repository.info.folder)) throw pathDenied(path)
      return history.blame(commit, path, first, last)
    },
    async diff(changes, file): Promise<FileDiff> {
      if (denies(file.before) || denies(file.after)) return { withheld: 'the path is denied' }
      if (mayBeDeniedFile(changes, file)) return { withheld: 'it may be a denied file under a new name' }
      try {
        const diff = await diffFile(changes, file, repository, policy)
        failedFiles = 0
        return diff
      } catch (error) {
        const isOneFile = error instanceof ExternalServiceError && !policy.call.signal.aborted
        if (!isOneFile || ++failedFiles > MAX_FAILED_FILES) throw error
        policy.call.trace.remarks.add(PAGES_MAY_SHIFT)
        return { withheld: `it could not be read. ${error.message.replace(/\.$/, '')}` }
      }
    },
  }
}
