// The files of a commit or of a folder. Every path starts at the tree's top.

import type { DecodedText } from '../core/decode.js'
import type { EntryKind } from '../core/paths.js'

/** The key of the method for unguarded content. Outside `sources/`, only `access/files.ts` may import it. */
export const READ_RAW: unique symbol = Symbol('read raw')

export interface TreeEntry {
  /** No part of it is a link, except perhaps the last. */
  readonly path: string
  readonly kind: EntryKind
  /** Git's object id. Empty in a folder on disk. */
  readonly id: string
  readonly executable?: boolean
  /** Known only where the listing gave it. */
  readonly size?: number
  /** Set for a folder whose content `list` leaves out. */
  readonly whyUnlisted?: 'unreadable' | 'ignored'
}

/** A file with its commit, for stores that cannot read everything by id. */
export interface FileAt extends TreeEntry {
  readonly commit: string
}

export type FileContent = (
  | ({ readonly kind: 'text' } & DecodedText)
  | { readonly kind: 'binary'; readonly bytes: Buffer }
) & {
  readonly size: number
  /** `pointer` is the text that git holds. If `whyMissing` is set, the content is only that pointer. */
  readonly lfs?: { readonly pointer: string; readonly whyMissing?: string }
  /** Only the start of the file was read. */
  readonly isPartial?: boolean
}

export interface Revision {
  /** As the caller wrote it, or the default branch. */
  readonly ref: string
  readonly commit: string
  /** The ref is a tag's name, and a branch's too. */
  readonly shadowsBranch: boolean
}

/** The repository that a file belongs to, and its path inside that. */
export interface FileLocation {
  readonly repository: string
  readonly path: string
}

export interface PathInTree {
  readonly tree: Tree
  readonly path: string
}

export interface ListQuery {
  /** A tree may list deeper than this, unless it is 1. */
  readonly depth: number
  readonly filter?: (entry: TreeEntry) => boolean
  /** A tree may stop once it has this many. */
  readonly limit?: number
}

/** A tree follows no links and applies no guards. `resolvePath` does the first, and `access/` the second. */
export interface Tree {
  /** The tree's name in error messages. */
  readonly label: string
  readonly top: TreeEntry
  /** Not set for a folder on disk, which may hold several repositories. */
  readonly repository?: string
  /** Its location, if it is on this machine. */
  readonly folder?: string
  locate(path: string): FileLocation
  /** The trees whose ignore files apply to a path. */
  governingTrees(path: string): Promise<readonly PathInTree[]>
  find(folder: TreeEntry, name: string): Promise<TreeEntry | undefined>
  /** A shortcut to an entry at any depth. `undefined` does not mean that there is none. */
  findDirectly?(path: string): Promise<TreeEntry | undefined>
  list(folder: TreeEntry, query: ListQuery): Promise<readonly TreeEntry[]>
  /** Where a link points: from its own folder, or from the top with a leading `/`. `undefined` if outside the tree. */
  linkTarget(link: TreeEntry): Promise<string | undefined>
  /** A file over the size limit gives at least its first `prefixBytes`, or without those `FileTooLargeError`. */
  [READ_RAW](file: TreeEntry, prefixBytes?: number): Promise<FileContent>
}
