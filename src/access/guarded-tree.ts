import { isAbsolute, relative, sep } from 'node:path'
import { NotFoundError, ValidationError } from '../core/errors.js'
import { memoize } from '../core/memoize.js'
import { joinPath, normalisePath } from '../core/paths.js'
import { isWithin } from '../core/settings/folders.js'
import type { Policy } from '../policy/guards.js'
import type { ResolveOptions } from '../sources/resolve-path.js'
import { resolvePath } from '../sources/resolve-path.js'
import type { ListQuery, Revision, Tree, TreeEntry } from '../sources/tree.js'
import { MAX_TREE_ENTRIES } from '../sources/tree-entries.js'
import type { GuardedFile, NotAFile, ReadOptions } from './files.js'
import { readPath } from './files.js'

/** An entry as a tool sees it. It has no object id, so content can only be asked for by path. */
export type Entry = Pick<TreeEntry, 'path' | 'kind' | 'executable' | 'whyUnlisted'>

export interface FolderQuery extends Pick<ListQuery, 'depth'> {
  /** `below` is the entry's path from the listed folder. */
  readonly filter?: (entry: Entry, below: string) => boolean
}

export interface TreeOptions extends ResolveOptions {
  /** The folder that is listed when the caller names none. */
  readonly defaultFolder?: string
}

/** A tree as a tool sees it. It hides repositories that the policy denies, and reads only through `readPath`. */
export class GuardedTree<Pinned extends Revision | undefined = Revision> {
  /** The commit that it shows. `undefined` for working files. */
  readonly revision: Pinned
  readonly #tree: Tree
  readonly #policy: Policy
  readonly #options: TreeOptions
  #metClosedRepository = false

  constructor(tree: Tree, revision: Pinned, policy: Policy, options: TreeOptions = {}) {
    this.revision = revision
    this.#tree = tree.repository ? tree : this.#withoutClosedRepositories(tree, policy)
    this.#policy = policy
    this.#options = options
    if (revision) policy.call.trace.commit = revision.commit
  }

  stat(path: string): Promise<Entry> {
    return this.#auditingDenial(resolvePath(this.#tree, this.#fromTop('path', path), this.#options))
  }

  /** Lists what is below `path`, with paths from the top. There are no entries unless it is a folder. */
  async list(path: string, { depth, filter }: FolderQuery): Promise<{ folder: Entry; entries: readonly Entry[] }> {
    const tree = this.#tree
    const root = this.#fromTop('root', path) || this.#fromTop('repo_url', this.#options.defaultFolder ?? '')
    const folder = await this.#auditingDenial(resolvePath(tree, root, this.#options))
    if (folder.kind !== 'folder') return { folder, entries: [] }
    const start = joinPath(folder.path, '').length
    const entries = await tree.list(folder, {
      depth,
      filter: filter && ((entry) => filter(entry, entry.path.slice(start))),
      limit: MAX_TREE_ENTRIES + 1,
    })
    if (entries.length > MAX_TREE_ENTRIES)
      throw new ValidationError(`More than ${MAX_TREE_ENTRIES} files match. Give a narrower root or glob.`)
    if (!tree.repository)
      for (const entry of entries) this.#policy.call.trace.recordServed(tree.locate(entry.path).repository)
    return { folder, entries }
  }

  read(
    path: string,
    { prefixChars, asText }: Pick<ReadOptions, 'prefixChars' | 'asText'> = {},
  ): Promise<GuardedFile | NotAFile> {
    const options = { ...this.#options, prefixChars, asText }
    return this.#auditingDenial(readPath(this.#policy, this.#tree, this.#fromTop('path', path), options))
  }

  /** Working files may also be named by their absolute path. */
  #fromTop(argument: string, path: string): string {
    const { folder } = this.#tree
    const isInside = !this.revision && folder !== undefined && isAbsolute(path) && isWithin(folder, path)
    try {
      return normalisePath(this.revision ? path : (isInside ? relative(folder, path) : path).replaceAll(sep, '/'))
    } catch (error) {
      throw new ValidationError(`${argument} ${(error as Error).message}.`)
    }
  }

  /** The caller is told that a denied repository does not exist, but the audit log records the denial. */
  #auditingDenial<T>(work: Promise<T>): Promise<T> {
    return work.catch((error: unknown) => {
      throw this.#metClosedRepository && error instanceof NotFoundError
        ? new NotFoundError(error.message, 'repository_not_allowed')
        : error
    })
  }

  #withoutClosedRepositories(tree: Tree, { allowsRepository }: Policy): Tree {
    const allows = memoize(allowsRepository)
    const isOpen = ({ path }: TreeEntry): boolean => allows(tree.locate(path).repository)
    return {
      ...tree,
      find: async (folder, name): Promise<TreeEntry | undefined> => {
        const found = await tree.find(folder, name)
        if (!found || isOpen(found)) return found
        this.#metClosedRepository = true
        return undefined
      },
      list: (folder, { filter = () => true, ...query }) =>
        tree.list(folder, { ...query, filter: (entry) => isOpen(entry) && filter(entry) }),
    }
  }
}
