import { isAbsolute, relative, sep } from 'node:path'
import { NotFoundError, ValidationError } from '../core/errors.js'
import { normalisePath } from '../core/paths.js'
import { isWithin } from '../core/settings/folders.js'
import type { Policy } from '../policy/guards.js'
import type { Revision } from '../sources/contract.js'
import type { FileEntry, FileTree } from '../sources/files/contract.js'
import { type FileList, type FileQuery, listPaths } from '../sources/files/list.js'
import { resolvePath } from '../sources/files/resolve.js'
import { bytesFor, type FilePiece, screenHead } from './file-head.js'
import { pathDenied } from './snapshot.js'

const NOT_A_FILE = {
  folder: 'a folder. List it with list_files, as root',
  submodule: 'a submodule. Give the repo_url that .gitmodules names for it',
  special: 'a FIFO, a socket or a device. Only regular files are read',
}

/** A pattern that is tied to the top holds from the served folder's top, and from that of the repository in it. */
export function isDeniedIn(tree: FileTree, path: string, { paths }: Policy): boolean {
  return paths.denies(path, tree.folder) || paths.denies(tree.holderOf(path).path, undefined)
}

/** A tree without the repositories that the policy closes. Content passes only if not denied, and only screened. */
export class GuardedTree {
  readonly revision: Revision | undefined
  readonly #tree: FileTree
  readonly #policy: Policy
  readonly #maxChars: number
  readonly #defaultRoot: string
  #metClosed = false

  constructor(tree: FileTree, policy: Policy, maxChars: number, defaultRoot: string = '') {
    this.revision = tree.revision
    this.#tree = this.#narrow(tree, policy)
    this.#policy = policy
    this.#maxChars = maxChars
    this.#defaultRoot = defaultRoot
  }

  async list(query: FileQuery): Promise<FileList> {
    const root = this.#fromTop('root', query.root) || this.#fromTop('repo_url', this.#defaultRoot)
    const list = await this.#notingDenial(listPaths(this.#tree, { ...query, root }))
    const repositories = new Set(list.paths.map((path) => this.#tree.holderOf(path).repository))
    for (const repository of repositories) this.#policy.call.trace.recordServed(repository)
    return list
  }

  /** A text starts after `offset` characters. It is cut to `maxChars`, and marked if so. */
  async read(asked: string, maxChars: number = this.#maxChars, offset: number = 0): Promise<FilePiece> {
    const [tree, policy] = [this.#tree, this.#policy]
    const path = this.#fromTop('path', asked)
    // Without its holder, which would tell a closed repository from a missing one.
    if (policy.paths.denies(path, tree.folder)) throw pathDenied(path)
    const file = await this.#notingDenial(resolvePath(tree, path))
    if (isDeniedIn(tree, file.path, policy) || isDeniedIn(tree, path, policy)) throw pathDenied(path)
    if (file.kind !== 'file' && file.kind !== 'link')
      throw new ValidationError(`"${path || '.'}" is ${NOT_A_FILE[file.kind]}.`)
    const limit = Math.min(maxChars, this.#maxChars)
    const piece = screenHead(await tree.read(file, bytesFor(offset + limit)), offset, limit, policy.screen)
    const holder = tree.holderOf(file.path)
    policy.call.trace.recordServed(holder.repository, holder.path)
    return piece
  }

  #fromTop(argument: string, path: string): string {
    const { folder } = this.#tree
    const isInside = folder !== undefined && isAbsolute(path) && isWithin(folder, path)
    try {
      return normalisePath((isInside ? relative(folder, path) : path).replaceAll(sep, '/'))
    } catch (error) {
      throw new ValidationError(`${argument} ${(error as Error).message}.`)
    }
  }

  /** The caller is told that it is missing; the audit log, that it was refused. */
  #notingDenial<T>(work: Promise<T>): Promise<T> {
    return work.catch((error: unknown) => {
      throw this.#metClosed && error instanceof NotFoundError
        ? new NotFoundError(error.message, 'repository_not_allowed')
        : error
    })
  }

  #narrow(tree: FileTree, { allowsRepository }: Policy): FileTree {
    const allowed = new Map<string, boolean>()
    const isOpen = ({ path }: FileEntry): boolean => {
      const { repository } = tree.holderOf(path)
      if (!allowed.has(repository)) allowed.set(repository, allowsRepository(repository))
      return allowed.get(repository) === true
    }
    return {
      ...tree,
      find: async (folder, name): Promise<FileEntry | undefined> => {
        const found = await tree.find(folder, name)
        if (!found || isOpen(found)) return found
        this.#metClosed = true
        return undefined
      },
      async *walk(folder, depth): AsyncGenerator<FileEntry> {
        for await (const entry of tree.walk(folder, depth)) if (isOpen(entry)) yield entry
      },
    }
  }
}
