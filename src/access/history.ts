import { formatDay } from '../core/dates.js'
import { ExternalServiceError, problemOf } from '../core/errors.js'
import { IgnoreFilesError } from '../core/ignore-file.js'
import { memoize } from '../core/memoize.js'
import { foldText } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { Blame, Changes, Commit, CommitQuery, FileChange, History } from '../sources/history.js'
import { isByAuthor } from '../sources/history.js'
import type { Repository } from '../sources/repository.js'
import type { Revision, TreeEntry } from '../sources/tree.js'
import { type FileSummary, summariseChanges } from './change-summary.js'
import { denialOf } from './denials.js'
import type { DiffSize, FileDiff } from './file-diff.js'
import type { GuardedFile } from './files.js'
import { measureDiff, readDiff } from './files.js'
import type { Entry } from './guarded-tree.js'

/** An added file has no `before`, a deleted one no `after`, and a renamed one two paths. */
export interface ChangedFile {
  readonly before: Entry | undefined
  readonly after: Entry | undefined
  readonly isSameContent: boolean
  diff(): Promise<FileDiff>
  /** `undefined` if no diff of it can be shown. */
  size(): Promise<DiffSize | undefined>
}

export interface GuardedChanges extends Pick<Changes, 'isCutOff'> {
  readonly files: readonly ChangedFile[]
  /** Counts the changed lines of some of the files, and puts the generated ones last. */
  summarise(files: readonly ChangedFile[]): Promise<FileSummary<ChangedFile>[]>
}

export interface GuardedHistory extends Omit<History, 'commits' | 'changes' | 'blame'> {
  /** `words` have to be in the message, in any order and letter case. */
  commits(query: CommitQuery & { readonly words?: string }): AsyncIterable<Commit>
  changes(from: string | undefined, to: string): Promise<GuardedChanges>
  /** Takes a file that was already read, so that a denied file cannot be blamed. */
  blame(commit: string, file: GuardedFile, first: number, last: number): Promise<Blame>
}

export interface HistoryAccess {
  /** Returns the commit that a ref names, or throws. */
  requireRevision(ref: string | undefined): Promise<Revision>
  history(...revisions: Revision[]): Promise<GuardedHistory>
}

/** If more files than this fail in a row, it is an outage, and the rest are not worth waiting for. */
const MAX_FAILED_FILES = 3
const MAX_SEARCHED_COMMITS = 100_000
const MAX_SEARCHED_BY_API = 2000
const PAGES_MAY_SHIFT =
  'A file could not be read this time, so the pages of this diff may break elsewhere than in other calls.'

export function guardHistory(
  history: History,
  revisions: readonly Revision[],
  repository: Repository,
  policy: Policy,
): GuardedHistory {
  // A mirror keeps commits that Gitea has dropped, so an id that a caller made up must not reach a diff.
  const reached = new Set(revisions.map(({ commit }) => commit))
  function reach(commit: Commit): Commit {
    for (const id of reached.has(commit.id) ? commit.parents : []) reached.add(id)
    return commit
  }
  let failedFiles = 0

  async function diffUnlessFailing(read: () => Promise<FileDiff>): Promise<FileDiff> {
    try {
      const diff = await read()
      failedFiles = 0
      return diff
    } catch (error) {
      if (error instanceof IgnoreFilesError) return { withheld: error.problem }
      const isOneFile = error instanceof ExternalServiceError && !policy.call.signal.aborted
      if (!isOneFile || ++failedFiles > MAX_FAILED_FILES) throw error
      policy.call.trace.remarks.add(PAGES_MAY_SHIFT)
      return { withheld: `it could not be read. ${problemOf(error)}` }
    }
  }

  return {
    get whyNoMirror(): string | undefined {
      return history.whyNoMirror
    },
    commit: async (id) => reach(await history.commit(id)),
    async *commits({ words = '', ...query }): AsyncGenerator<Commit> {
      // Only what would be shown may match, or a redacted name could be read letter by letter.
      const { searchable } = policy.redactor
      const wanted = foldText(words).split(/\s+/).filter(Boolean)
      let left = wanted.length === 0 ? Infinity : history.whyNoMirror ? MAX_SEARCHED_BY_API : MAX_SEARCHED_COMMITS
      for await (const commit of history.commits(query)) {
        if (left-- === 0) {
          const day = formatDay(commit.committer.time)
          return void policy.call.trace.remarks.add(
            `Commits from ${day} back were not searched. until "${day}" goes on.`,
          )
        }
        // The raw message is tried first, since redacting takes far longer.
        if (!hasAll(commit.message, wanted) || (words && !hasAll(searchable(commit.message), wanted))) continue
        if (reached.has(query.head)) reached.add(commit.id)
        const { author } = reach(commit)
        const visible = query.author
          ? { ...author, name: searchable(author.name), email: searchable(author.email) }
          : author
        if (isByAuthor({ ...commit, author: visible }, query.author)) yield commit
      }
    },
    async mergeBase(base, head): Promise<string | undefined> {
      const found = await history.mergeBase(base, head)
      if (found && (reached.has(base) || reached.has(head))) reached.add(found)
      return found
    },
    blame: (commit, file, first, last) => history.blame(commit, file.path, first, last),
    async changes(fromCommit, toCommit): Promise<GuardedChanges> {
      if (!reached.has(toCommit) || !reached.has(fromCommit ?? toCommit))
        throw new TypeError('A diff needs commits that its history has led to')
      const { files, findsEditedRenames, isCutOff } = await history.changes(fromCommit, toCommit)
      const [from, to] = [repository.treeAt(fromCommit ?? toCommit), repository.treeAt(toCommit)]
      const denies = async (entry: TreeEntry | undefined): Promise<boolean> =>
        entry !== undefined && (await denialOf(policy, to, entry.path)) !== undefined
      const deniedAndDeleted = memoize(async () => {
        const ids = new Set<string | undefined>()
        for (const { before, after } of files) if (!after && (await denies(before))) ids.add(before?.id)
        return ids
      })
      // Git sees no rename onto an existing file. If it also misses edited renames, any new file could be one.
      async function mayBeRenamed({ before, after }: FileChange): Promise<boolean> {
        if ((await denies(before)) || (await denies(after))) return false
        const ids = await deniedAndDeleted()
        return ids.has(after?.id) || (!before && !findsEditedRenames && ids.size > 0)
      }
      const guard = (file: FileChange): ChangedFile => ({
        before: file.before,
        after: file.after,
        isSameContent: file.before?.id === file.after?.id,
        diff: () =>
          diffUnlessFailing(async () =>
            (await mayBeRenamed(file))
              ? { withheld: 'it may be a denied file under a new name' }
              : readDiff(policy, from, to, file),
          ),
        size: async () => ((await mayBeRenamed(file)) ? undefined : measureDiff(policy, from, to, file)),
      })
      return {
        files: files.map(guard),
        isCutOff,
        summarise: (some) => summariseChanges(some, to, history.whyNoMirror === undefined, policy),
      }
    },
  }
}

function hasAll(text: string, foldedWords: readonly string[]): boolean {
  const folded = foldedWords.length > 0 ? foldText(text) : ''
  return foldedWords.every((word) => folded.includes(word))
}
