// What tools see of a repository's history, whether git or a forge's API supplies it.
import { foldText } from '../core/text.js'
import type { TreeEntry } from './tree.js'

export interface Person {
  readonly name: string
  readonly email: string
  /** Milliseconds since 1970. */
  readonly time: number
}

export interface Commit {
  readonly id: string
  readonly parents: readonly string[]
  readonly author: Person
  readonly committer: Person
  readonly message: string
  /** Known only where git has read the commit. */
  readonly isSigned?: boolean
}

/** Every implementation of `History` filters with this, so that they all give the same answer. */
export function isByAuthor({ author: { name, email } }: Commit, wanted: string = ''): boolean {
  return wanted === '' || foldText(`${name} <${email}>`).includes(foldText(wanted))
}

export interface CommitQuery {
  readonly head: string
  /** Leaves out this commit and its ancestors. */
  readonly exclude?: string
  /** A file or folder, taken literally. */
  readonly path?: string
  /** A part of the author's name or address, in any letter case. */
  readonly author?: string
  /** `since` and `until` apply to the committer's time, as in git. */
  readonly since?: number
  readonly until?: number
}

/** An added file has no `before`, a deleted one no `after`, and a renamed one two paths. */
export interface FileChange {
  readonly before?: TreeEntry
  readonly after?: TreeEntry
}

export interface Changes {
  readonly files: readonly FileChange[]
  /** If false, a file that was both renamed and edited may be listed as one deleted and one added. */
  readonly findsEditedRenames: boolean
  /** Set if a shallow clone lacks the older commit, so that the changes are unknown. */
  readonly isCutOff?: boolean
}

/** Lines `first` to `last`, from 1, were last changed by the commit. */
export interface BlameRun {
  readonly first: number
  readonly last: number
  readonly commit: Commit
}

export interface Blame {
  readonly runs: readonly BlameRun[]
  /** The commits that `.git-blame-ignore-revs` names. If it is `faulty`, none is skipped, as in Gitea. */
  readonly ignored: ReadonlySet<string> | 'faulty'
}

export interface History {
  /** Why git cannot be used, where a forge's API stands in for it. */
  readonly whyNoMirror?: string
  commit(id: string): Promise<Commit>
  /** Newest first. */
  commits(query: CommitQuery): AsyncIterable<Commit>
  /** `undefined` for unrelated histories. */
  mergeBase(base: string, head: string): Promise<string | undefined>
  changes(from: string | undefined, to: string): Promise<Changes>
  blame(commit: string, path: string, first: number, last: number): Promise<Blame>
}

export type Signature =
  | { readonly state: 'verified'; readonly signer: string }
  | { readonly state: 'unverified'; readonly why: string }
  | { readonly state: 'unsigned' }

export interface Check {
  readonly name: string
  readonly state: string
  readonly description: string
  readonly url: string
}

/** A commit's signature and CI status. */
export interface CommitChecks {
  readonly signature: Signature
  /** `undefined` without a forge. */
  readonly ci: { readonly state: string; readonly checks: readonly Check[] } | undefined
}

export interface NamedRef {
  readonly kind: 'branch' | 'tag'
  readonly name: string
  commit(): Promise<string | undefined>
}
