import type { LRUCache } from 'lru-cache'
import { type Route, route } from '../../clients/gitea.js'
import type { GitHubClient } from '../../clients/github.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError, NotFoundError, ValidationError } from '../../core/errors.js'
import { joinPath } from '../../core/paths.js'
import type { ObjectStore, Refs, TreeAt } from '../host.js'
import { isFullId } from '../refs.js'
import type { FileAt, TreeEntry } from '../tree.js'
import { MAX_TREE_ENTRIES, treeEntry } from '../tree-entries.js'
import * as schemas from './schemas.js'

const MAX_TAG_DEPTH = 5
/** Comparing a commit with one ref costs a request. */
const MAX_REFS_COMPARED = 10

/** The commits known to be reachable from a ref, as `OWNER/NAME ID`. The cache outlasts a lease. */
export type OwnCommits = LRUCache<string, true>

/** A repository's objects through GitHub's API, by id alone. */
export class GitHubObjects implements ObjectStore {
  readonly #client: GitHubClient
  readonly #name: readonly string[]
  readonly #refs: Refs
  readonly #ownCommits: OwnCommits

  constructor(client: GitHubClient, name: readonly string[], refs: Refs, ownCommits: OwnCommits) {
    this.#client = client
    this.#name = name
    this.#refs = refs
    this.#ownCommits = ownCommits
  }

  async findCommit(id: string, call: Call): Promise<string | undefined> {
    const isTag = [...this.#refs.values()].some((target) => target.isTagObject && target.id === id)
    const commit = isTag
      ? await this.#peel(id, MAX_TAG_DEPTH, call)
      : await this.#client.commitId(route`repos/${this.#name}/commits/${id}`, call)
    if (!commit || !isFullId(commit) || !(isTag || commit.startsWith(id))) return undefined
    const key = `${this.#name.join('/')} ${commit}`
    if (!isTag && !this.#ownCommits.get(key)) await this.#requireReachable(commit, call)
    this.#ownCommits.set(key, true)
    return commit
  }

  /** GitHub serves the commits of every fork under the repository's own name. */
  async #requireReachable(commit: string, call: Call): Promise<void> {
    const targets = [this.#refs.get('HEAD') ?? [], ...this.#refs.values()].flat()
    if (targets.some(({ id }) => id === commit)) return
    const distinct = [...new Map(targets.map((target) => [target.id, target])).values()]
    for (const { id, isTagObject } of distinct.slice(0, MAX_REFS_COMPARED)) {
      const tip = isTagObject ? await this.#peel(id, MAX_TAG_DEPTH, call) : id
      // Only the first page carries the diff.
      const path = route`repos/${this.#name}/compare/${tip ?? ''}...${commit}?per_page=1&page=2`
      const status = tip && (await this.#client.json(path, schemas.comparison, call))?.status
      if (status === 'behind' || status === 'identical') return
    }
    const checked =
      distinct.length > MAX_REFS_COMPARED ? `the first ${MAX_REFS_COMPARED} branches and tags` : 'the branches and tags'
    throw new NotFoundError(
      `ref "${commit}" is on none of ${checked} of ${this.#name.join('/')}, so it may be a fork's commit. Give a branch or a tag.`,
    )
  }

  async readTree({ commit, name }: TreeAt, recursive: boolean, call: Call): Promise<TreeEntry[] | undefined> {
    if (!isFullId(name)) return undefined
    // Any value of `recursive` switches it on, "false" too.
    const path = recursive
      ? route`repos/${this.#name}/git/trees/${name}?recursive=1`
      : route`repos/${this.#name}/git/trees/${name}`
    const found = await this.#client.json(path, schemas.tree, call)
    if (!found?.truncated) return found?.tree.map(({ path, mode, sha, size }) => treeEntry(path, mode, sha, size))
    if (!recursive) throw tooLarge()
    return this.#readInParts({ commit, name }, call)
  }

  async blobSize({ size }: FileAt): Promise<number | undefined> {
    return size
  }

  async readBlob({ id, path }: FileAt, size: number, call: Call): Promise<Buffer | undefined> {
    const bytes = size === 0 ? Buffer.alloc(0) : await this.#client.blob(this.#blobRoute(id), size, call)
    if (!bytes || bytes.length === size) return bytes
    throw new ExternalServiceError(`What GitHub sent for ${path} is not that file's content. Try again.`)
  }

  readHead({ id }: FileAt, maxBytes: number, call: Call): Promise<Buffer | undefined> {
    return this.#client.blobHead(this.#blobRoute(id), maxBytes, call)
  }

  /** LFS objects lie on other hosts, which are never contacted. */
  async readLfs(): Promise<undefined> {
    return undefined
  }

  /** Unlike `contents`, which stops at 1 MB, this route serves up to 100 MB. */
  #blobRoute(id: string): Route {
    return route`repos/${this.#name}/git/blobs/${id}`
  }

  /** GitHub truncates a recursive tree at 100,000 entries or 7 MB. */
  async #readInParts(tree: TreeAt, call: Call): Promise<TreeEntry[] | undefined> {
    const children = await this.readTree(tree, false, call)
    if (!children) return undefined
    const entries = [...children]
    for (const folder of children.filter(({ kind }) => kind === 'folder')) {
      const below = await this.readTree({ ...tree, name: folder.id }, true, call)
      if (!below) return undefined
      for (const entry of below) entries.push({ ...entry, path: joinPath(folder.path, entry.path) })
      if (entries.length > MAX_TREE_ENTRIES) throw tooLarge()
    }
    return entries
  }

  async #peel(id: string, levels: number, call: Call): Promise<string | undefined> {
    const target = (await this.#client.json(route`repos/${this.#name}/git/tags/${id}`, schemas.tag, call))?.object
    if (target?.type === 'tag' && levels > 0) return this.#peel(target.sha, levels - 1, call)
    return target?.type === 'commit' ? target.sha : undefined
  }
}

function tooLarge(): ValidationError {
  return new ValidationError('The tree is too large to list at once. Give a folder further down as root.')
}
