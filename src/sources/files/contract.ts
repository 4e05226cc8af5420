// What list_files and read_file see of a source.
import type { Call } from '../../core/call.js'
import type { SourceName } from '../../core/product.js'
import type { EntryKind, FileContent, Revision, Source } from '../contract.js'

export interface FileEntry {
  /** From the top, with no link in it. */
  readonly path: string
  /** `special`: a FIFO, a socket or a device. */
  readonly kind: EntryKind | 'special'
  readonly id?: string
  readonly size?: number
  /** Set by `walk` for a folder that it does not enter. */
  readonly whyUnlisted?: 'unreadable' | 'ignored'
}

/** The repository that a path belongs to, and the path inside that. */
export interface Holder {
  readonly repository: string
  readonly path: string
}

export interface FileHead {
  readonly content: FileContent
  readonly isWhole: boolean
}

/** The files of a folder or of a commit. It follows no link: `resolvePath` does, in one way for all. */
export interface FileTree {
  /** How errors name it. */
  readonly label: string
  readonly top: FileEntry
  readonly revision?: Revision
  /** Where it lies, if on this machine. */
  readonly folder?: string
  holderOf(path: string): Holder
  find(folder: FileEntry, name: string): Promise<FileEntry | undefined>
  /** What lies below a folder, in any order: down to `depth` levels at least. */
  walk(folder: FileEntry, depth: number): AsyncIterable<FileEntry>
  /** Where a link points: from its own folder, or from the top with a leading `/`. `undefined` is outside. */
  linkTarget(link: FileEntry): Promise<string | undefined>
  /** The whole file, or `minBytes` of it at least. */
  read(file: FileEntry, minBytes: number): Promise<FileHead>
}

/** A source of repositories that a `repo_url` can name. */
export interface Remote {
  readonly name: SourceName
  readonly source: Source
  /** Goes before the owner, in the names that guards match. */
  readonly prefix: string
  /** Its web addresses, as configured. */
  readonly addresses: readonly string[]
  /** The addresses that people use, if only the forge knows them. */
  publicAddresses?(call: Call): Promise<readonly string[]>
  /** The start of a file that is too large for `source`. */
  readHead(
    repository: string,
    file: FileEntry & { commit: string },
    maxBytes: number,
    call: Call,
  ): Promise<Buffer | undefined>
}

export interface FileSources {
  readonly switchedOn: readonly SourceName[]
  readonly local: { open(call: Call): Promise<FileTree> } | undefined
  readonly remotes: readonly Remote[]
}
