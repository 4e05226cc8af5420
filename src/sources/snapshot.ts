import type { Cache } from '../core/cache.js'
import type { Call } from '../core/call.js'
import { type Declaration, findDeclaration } from '../core/encodings/in-repository.js'
import { ExternalServiceError, NotFoundError, ValidationError } from '../core/errors.js'
import { nearest } from '../core/nearest.js'
import { joinPath, splitPath } from '../core/paths.js'
import { readCodePoints } from '../core/text.js'
import type { CommitTree, FileContent, Revision, TreeEntry } from './contract.js'
import { loadFile, needsDeclaration } from './file-content.js'
import type { Lease } from './host.js'
import { KIND_NAMES, sortTree } from './tree.js'

/** Everything here is keyed by repository id and object id, and so never goes stale. */
export interface ObjectCaches {
  readonly trees: Cache<readonly TreeEntry[]>
  readonly files: Cache<FileContent>
  readonly maxFileBytes: number
}

/** Folders whose names are safe to pass through a forge to git as `COMMIT:FOLDER/`. */
const PLAIN_FOLDER = /^[\w./+-]+$/

export class CommitSnapshot implements CommitTree {
  readonly repository: string
  readonly ref: string
  readonly commit: string
  readonly shadowsBranch: boolean
  readonly #lease: Lease
  readonly #caches: ObjectCaches
  readonly #call: Call

  constructor(lease: Lease, revision: Revision, caches: ObjectCaches, call: Call) {
    this.repository = lease.info.fullName
    this.ref = revision.ref
    this.commit = revision.commit
    this.shadowsBranch = revision.shadowsBranch
    this.#lease = lease
    this.#caches = caches
    this.#call = call
  }

  async entry(path: string): Promise<TreeEntry> {
    const { folder, name } = splitPath(path)
    // One request finds a file at any depth. Where that fails, the walk finds it, or what is nearest.
    const siblings = PLAIN_FOLDER.test(folder) ? await this.#tree(`${this.commit}:${folder}/`, false) : undefined
    const found = siblings?.find((entry) => entry.path === name)
    return found ? { ...found, path } : this.#walk(path)
  }

  async list(folder: TreeEntry, recursive: boolean): Promise<readonly TreeEntry[]> {
    const entries = await this.#tree(folder.id, recursive)
    if (entries) return entries
    throw new ExternalServiceError(`The files of ${this.repository} at commit ${this.commit} cannot be listed.`)
  }

  async read(file: TreeEntry): Promise<FileContent> {
    const content = await this.#load(file)
    if (!needsDeclaration(content)) return content
    // Read without a declaration of their own, or the search for one would never end.
    const plain = { entry: (path: string) => this.#walk(path), read: (entry: TreeEntry) => this.#load(entry) }
    const declared = await findDeclaration(file.path, (path) => textAt(plain, path))
    return declared ? this.#load(file, declared) : content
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
    // An LFS object may have been uploaded since.
    return content.lfs?.whyMissing ? files.get(key, call, load, call.startedAt) : content
  }

  #tree(tree: string, recursive: boolean): Promise<readonly TreeEntry[] | undefined> {
    const { repositoryId, objects } = this.#lease
    return this.#caches.trees.get(`${repositoryId} ${recursive} ${tree}`, this.#call, async (call) => {
      const entries = await objects.readTree({ commit: this.commit, name: tree }, recursive, call)
      return entries && sortTree(entries)
    })
  }

  async #walk(path: string): Promise<TreeEntry> {
    let reached: TreeEntry = { path: '', kind: 'folder', id: this.commit }
    let guessed = false
    for (const name of path === '' ? [] : path.split('/')) {
      if (reached.kind !== 'folder')
        throw this.#missing(path, `${reached.path} is a ${KIND_NAMES[reached.kind]}, not a folder.`)
      const entries = await this.list(reached, false)
      const exact = findByName(entries, name)
      const guess = exact
        ? undefined
        : nearest(
            name,
            entries.map((entry) => entry.path),
          )
      const next = exact ?? entries.find((entry) => entry.path === guess)
      if (!next) {
        const where = reached.path === '' ? 'the top folder' : `the nearest folder, "${reached.path}",`
        throw this.#missing(path, `See what ${where} holds with get_file_tree.`)
      }
      guessed ||= !exact
      reached = { ...next, path: joinPath(reached.path, next.path) }
    }
    if (guessed) throw this.#missing(path, `Did you mean "${reached.path}"?`)
    return reached
  }

  #missing(path: string, hint: string): NotFoundError {
    return new NotFoundError(`"${path}" does not exist in ${this.repository} (ref: ${this.ref}). ${hint}`)
  }
}

/** A name is also found as listings show it, and with its accents composed differently, since no reader can tell. */
function findByName(entries: readonly TreeEntry[], name: string): TreeEntry | undefined {
  const composed = readCodePoints(name).normalize()
  return entries.find(({ path }) => path === name) ?? entries.find(({ path }) => path.normalize() === composed)
}

/** `undefined` unless the path is a text file within the size limit. */
export async function textAt(snapshot: Pick<CommitTree, 'entry' | 'read'>, path: string): Promise<string | undefined> {
  try {
    const entry = await snapshot.entry(path)
    const content = entry.kind === 'file' ? await snapshot.read(entry) : undefined
    return content?.kind === 'text' ? content.text : undefined
  } catch (error) {
    if (error instanceof NotFoundError || error instanceof ValidationError) return undefined
    throw error
  }
}
