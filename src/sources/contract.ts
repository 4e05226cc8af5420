// What tools see of repositories, whichever source holds them.
import type { CacheCounts } from '../core/cache.js'
import type { Call } from '../core/call.js'
import type { DecodedText } from '../core/decode.js'
import type { Forge, Unit } from './forge.js'
import type { CommitChecks, History, NamedRef } from './history.js'

export interface RepositoryName {
  readonly owner: string
  readonly repo: string
}

export function nameOf(fullName: string): RepositoryName {
  const [owner = '', repo = ''] = fullName.split('/')
  return { owner, repo }
}

export interface RepositoryInfo {
  /** `owner/name`, in its true spelling. */
  readonly fullName: string
  readonly description: string
  readonly language: string
  readonly stars: number
  readonly forks: number
  readonly defaultBranch: string
  readonly private: boolean
  /** Set if it is not private, and yet its owner's visibility keeps it from the public. */
  readonly limitedTo?: 'members' | 'users'
  /** Where pull requests go by default, if not to the default branch. */
  readonly targetBranch?: string
  /** The host that it was migrated from. */
  readonly migratedFrom?: string
  /** Set for a pull mirror: when it last fetched, or 0. */
  readonly mirroredAt?: number
  readonly archived: boolean
  readonly empty: boolean
  readonly topics: readonly string[]
  /** An address that a person can open. */
  readonly url: string
  readonly updatedAt?: number
  /** Where it lies, if on this machine. */
  readonly folder?: string
  /** The parts of a forge that this repository does without. */
  readonly switchedOff?: readonly Unit[]
}

export type EntryKind = 'file' | 'folder' | 'link' | 'submodule'

export interface TreeEntry {
  readonly path: string
  readonly kind: EntryKind
  readonly id: string
  readonly executable?: boolean
  /** Known only where the listing gave it. */
  readonly size?: number
}

/** A file's place, for stores that cannot read everything by id. */
export interface FileAt extends TreeEntry {
  readonly commit: string
}

export type FileContent = (
  | ({ readonly kind: 'text' } & DecodedText)
  | { readonly kind: 'binary'; readonly bytes: Buffer }
) & {
  readonly size: number
  readonly lfs?: LfsState
}

export interface LfsState {
  /** The text that git holds in the file's place. */
  readonly pointer: string
  /** Set if the object cannot be had. The content is then the pointer. */
  readonly whyMissing?: string
}

export interface Source {
  readonly cacheCounts?: Readonly<Record<string, CacheCounts>>
  /** Every repository that can be read, sorted by name. */
  list(call: Call): Promise<readonly RepositoryInfo[]>
  /** The full names of those that the bot is a member of, if the source can tell. */
  memberships(call: Call): Promise<readonly string[] | undefined>
  open(name: RepositoryName, call: Call): Promise<Repository | undefined>
  /** `undefined` where there is nothing but git. */
  forge?(call: Call): Forge | undefined
}

/** A repository, as one call sees it. */
export interface Repository {
  /** Outlasts a rename, and is never that of an earlier repository of the same name. */
  readonly id: string
  readonly info: RepositoryInfo
  signingKeyUrl(): Promise<string | undefined>
  /** The files at a ref, or on the default branch. An unknown ref is refused; no ref in an empty repository gives `undefined`. */
  tree(ref: string | undefined): Promise<CommitTree | undefined>
  refs(): NamedRef[]
  /** Waits a while for a mirror that holds these. */
  history(...revisions: Revision[]): Promise<History>
  /** Where git can read it. Waits for a mirror likewise. */
  onDisk(revision: Revision): Promise<OnDisk>
  commitChecks(revision: Revision): Promise<CommitChecks>
  /** A file that a snapshot or the history has named. */
  read(file: FileAt): Promise<FileContent>
}

export type OnDisk =
  | { readonly gitDir: string }
  | {
      /** Why git cannot read it. */
      readonly whyNot: string
      /** The mirror is still being made, so asking again may succeed. */
      readonly isPending?: boolean
    }

export interface Revision {
  /** As the caller wrote it, or the default branch. */
  readonly ref: string
  readonly commit: string
  /** The ref is a tag's name, and a branch's too. */
  readonly shadowsBranch: boolean
}

/** The files of one commit. Paths are normalised and start at the repository's top. */
export interface CommitTree extends Revision {
  readonly repository: string
  /** Refuses a path that does not exist, naming the nearest that does. */
  entry(path: string): Promise<TreeEntry>
  /** What a folder holds, with paths relative to it; folders come first, each followed by its content. */
  list(folder: TreeEntry, recursive: boolean): Promise<readonly TreeEntry[]>
  /** Refuses a file over the size limit without reading it. */
  read(file: TreeEntry): Promise<FileContent>
}
