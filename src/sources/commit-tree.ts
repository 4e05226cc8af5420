import type { Cache } from '../core/cache.js'
import type { Call } from '../core/call.js'
import type { Declaration } from '../core/encodings/in-repository.js'
import { ExternalServiceError, fallBackTo, NotFoundError } from '../core/errors.js'
import { IgnoreFilesError } from '../core/ignore-file.js'
import { joinPath, splitPath } from '../core/paths.js'
import { decodeAsDeclared, decodePrefix, FileTooLargeError, loadFile, unreadableContent } from './file-content.js'
import type { Lease } from './host.js'
import { findRef } from './refs.js'
import { resolvePath } from './resolve-path.js'
import type { FileContent, PathInTree, Revision } from './tree.js'
import { type FileLocation, type ListQuery, READ_RAW, type Tree, type TreeEntry } from './tree.js'
import { sortTree } from './tree-entries.js'

/** Everything here is keyed by repository id and object id, and so never goes stale. */
export interface ObjectCaches {
  readonly trees: Cache<readonly TreeEntry[]>
  readonly files: Cache<FileContent>
  readonly maxFileBytes: number
}

/** Folders whose names are safe to pass through a forge to git as `COMMIT:FOLDER/`. */
const PLAIN_FOLDER = /^[\w./+-]+$/

/** The files of one commit. A listing has folders first, each followed by its content. */
export class CommitTree implements Tree {
  readonly repository: string
  readonly revision: Revision
  readonly commit: string
  readonly label: string
  readonly top: TreeEntry
  readonly folder: string | undefined
  readonly #lease: Lease
  readonly #caches: ObjectCaches
  readonly #call: Call

  constructor(lease: Lease, revision: Revision, caches: ObjectCaches, call: Call) {
    this.repository = lease.info.fullName
    this.revision = revision
    this.commit = revision.commit
    this.label = `${this.repository} (ref: ${revision.ref})`
    this.top = { path: '', kind: 'folder', id: revision.commit }
    this.folder = lease.info.folder
    this.#lease = lease
    this.#caches = caches
    this.#call = call
  }

  locate(path: string): FileLocation {
    return { repository: this.repository, path }
  }

  async governingTrees(path: string): Promise<PathInTree[]> {
    return [{ tree: this.defaultBranch(), path }]
  }

  /** The files of the default branch, under the same lease. */
  defaultBranch(): CommitTree {
    const { refs, info } = this.#lease
    if (refs instanceof Error) throw refs
    const ref = info.defaultBranch
    const commit = findRef(refs, ref === 'HEAD' ? ref : `refs/heads/${ref}`)?.id
    if (!commit) throw new IgnoreFilesError(`the default branch of ${this.repository}, "${ref}", does not exist`)
    return new CommitTree(this.#lease, { ref, commit, shadowsBranch: false }, this.#caches, this.#call)
  }

  async find(folder: TreeEntry, name: string): Promise<TreeEntry | undefined> {
    const path = joinPath(folder.path, name)
    return (await this.list(folder, { depth: 1 })).find((entry) => entry.path === path)
  }

  /** Finds an entry at any depth with a single request. */
  async findDirectly(path: string): Promise<TreeEntry | undefined> {
    const { folder } = splitPath(path)
    const siblings = PLAIN_FOLDER.test(folder) ? await this.#entries(`${this.commit}:${folder}/`, folder, false) : []
    return siblings?.find((entry) => entry.path === path)
  }

  async list({ id, path }: TreeEntry, { depth, filter }: ListQuery): Promise<readonly TreeEntry[]> {
    const entries = await this.#entries(id, path, depth > 1)
    if (entries) return filter ? entries.filter(filter) : entries
    throw new ExternalServiceError(`The files of ${this.repository} at commit ${this.commit} cannot be listed.`)
  }

  async linkTarget(link: TreeEntry): Promise<string | undefined> {
    const content = await this[READ_RAW](link)
    return content.kind === 'text' && !content.text.startsWith('/') ? content.text : undefined
  }

  async [READ_RAW](file: TreeEntry, prefixBytes?: number): Promise<FileContent> {
    const readText = (path: string): Promise<string | undefined> => this.#textAt(path)
    try {
      return await decodeAsDeclared(file.path, (declared) => this.#load(file, declared), readText)
    } catch (error) {
      if (!(error instanceof FileTooLargeError) || prefixBytes === undefined) throw error
      const prefix = await this.#lease.objects.readHead?.({ ...file, commit: this.commit }, prefixBytes, this.#call)
      if (!prefix) throw unreadableContent(file.path)
      const fallbacks = this.#call.fallbackEncodings
      return decodeAsDeclared(
        file.path,
        (declared) => decodePrefix(prefix, prefixBytes, { declared, fallbacks }),
        readText,
      )
    }
  }

  async #load(file: TreeEntry, declared?: Declaration): Promise<FileContent> {
    const { repositoryId, objects } = this.#lease
    const { files, maxFileBytes } = this.#caches
    const call = this.#call
    const key = `${repositoryId} ${file.kind} ${file.id}${declared ? ` ${declared.encoding} ${declared.source}` : ''}`
    const hints = { declared, fallbacks: call.fallbackEncodings }
    const load = (shared: Call): Promise<FileContent> =>
      loadFile(objects, { ...file, commit: this.commit }, maxFileBytes, hints, shared)
    const content = await files.get(key, call, load)
    // A missing LFS object may have been uploaded since it was cached.
    return content.lfs?.whyMissing ? files.get(key, call, load, call.startedAt) : content
  }

  /** Reads a file that may declare encodings. Its own declaration is not looked up, which would recurse for ever. */
  async #textAt(path: string): Promise<string | undefined> {
    const content = await resolvePath(this, path)
      .then((entry) => (entry.kind === 'file' ? this.#load(entry) : undefined))
      .catch(fallBackTo(undefined, NotFoundError, FileTooLargeError))
    return content?.kind === 'text' ? content.text : undefined
  }

  #entries(name: string, folder: string, recursive: boolean): Promise<readonly TreeEntry[] | undefined> {
    const { repositoryId, objects } = this.#lease
    return this.#caches.trees.get(`${repositoryId} ${recursive} ${name} ${folder}`, this.#call, async (call) => {
      const entries = await objects.readTree({ commit: this.commit, name }, recursive, call)
      if (!entries) return undefined
      return sortTree(entries).map((entry) => (folder ? { ...entry, path: joinPath(folder, entry.path) } : entry))
    })
  }
}
