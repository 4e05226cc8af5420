// The files of a commit or of a folder. Every path starts at the tree's top.

import type { DecodedText } from '../core/decode.js'
import type { EntryKind } from '../core/entry-kinds.js'

/** The key of the method that gives unguarded content. Outside `sources/`, the import check allows it only in `access/files.ts`. */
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
  readonly lfs?: LfsState
  /** Only the start of the file was read. */
  readonly isPartial?: boolean
}

export interface LfsState {
  /** The text that git holds in the file's place. */
  readonly pointer: string
  /** Set if the object cannot be had. The content is then the pointer. */
  readonly whyMissing?: string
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

export interface ListQuery {
  /** A tree may list deeper than this, unless it is 1. */
  readonly depth: number
  readonly filter?: (entry: TreeEntry) => boolean
  /** A tree may stop once it has this many. */
  readonly limit?: number
}

/** It follows no link and applies no guard: `resolvePath` does the first, and `access/` the second. */
export interface Tree {
  /** How errors name it. */
  readonly label: string
  readonly top: TreeEntry
  /** Not set for a folder on disk, which may hold several. */
  readonly repository?: string
  /** Where it lies, if on this machine. */
  readonly folder?: string
  locate(path: string): FileLocation
  find(folder: TreeEntry, name: string): Promise<TreeEntry | undefined>
  /** A shortcut to an entry at any depth. `undefined` does not mean that there is none. */
  findDirectly?(path: string): Promise<TreeEntry | undefined>
  list(folder: TreeEntry, query: ListQuery): Promise<readonly TreeEntry[]>
  /** Where a link points: from its own folder, or from the top with a leading `/`. `undefined` if outside the tree. */
  linkTarget(link: TreeEntry): Promise<string | undefined>
  /** Of a file over the size limit it gives the first `headBytes` at least, or throws `FileTooLargeError` without them. */
  [READ_RAW](file: TreeEntry, headBytes?: number): Promise<FileContent>
}
