import { createHash } from 'node:crypto'
import type { Route } from '../../clients/gitea.js'
import { type GiteaClient, type Page, route } from '../../clients/gitea.js'
import { InterceptedError } from '../../clients/gitea-replies.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { LfsPointer, ObjectStore, TreeAt } from '../host.js'
import type { FileAt, TreeEntry } from '../tree.js'
import { MAX_TREE_ENTRIES, treeTooLarge } from '../tree-entries.js'
import { allPages } from './pages.js'
import { RepositoryApi } from './repository-api.js'
import * as schemas from './schemas.js'

/** Gitea's default `DEFAULT_MAX_BLOB_SIZE`, above which `git/blobs` leaves the content out. */
const MAX_API_BLOB_BYTES = 10 * 1024 * 1024
/** Leaves room for an error's body when a tiny file was expected. */
const SPARE_BYTES = 64 * 1024

/** A repository's objects through Gitea's API. It is given only ids, since Gitea resolves ref names differently. */
export class ApiObjects implements ObjectStore {
  readonly #client: GiteaClient
  readonly #fullName: string

  constructor(client: GiteaClient, fullName: string) {
    this.#client = client
    this.#fullName = fullName
  }

  findCommit(id: string, call: Call): Promise<string | undefined> {
    return this.#api(call).json(route`git/commits/${id}?stat=false&files=false&verification=false`, schemas.commitId)
  }

  readTagMessage(name: string, call: Call): Promise<string | undefined> {
    return this.#api(call).json(route`tags/${name.split('/')}`, schemas.tagMessage)
  }

  readTree(tree: TreeAt, recursive: boolean, call: Call): Promise<TreeEntry[] | undefined> {
    const readPage = async (page: number, paging: Call): Promise<Page<TreeEntry[]> | undefined> => {
      const path = route`git/trees/${tree.name}?recursive=${String(recursive)}&page=${page}`
      const found = await this.#api(paging).json(path, schemas.treePage)
      return found && { value: found.tree, total: found.total_count }
    }
    // Some proxies refuse an encoded slash. The folder is then found by ids.
    return allPages(call, readPage, { maxItems: MAX_TREE_ENTRIES, tooMany: treeTooLarge }).catch((error) =>
      error instanceof InterceptedError && tree.name.includes('/') ? undefined : Promise.reject(error),
    )
  }

  /** A file that git has listed comes without its size. */
  async blobSize({ size, path, commit }: FileAt, call: Call): Promise<number | undefined> {
    if (size !== undefined) return size
    let reached: TreeEntry | undefined
    for (const name of path.split('/')) {
      const entries = await this.readTree({ commit, name: reached?.id ?? commit }, false, call)
      reached = entries?.find((entry) => entry.path === name)
      if (!reached) return undefined
    }
    return reached?.size
  }

  async readBlob(file: FileAt, size: number, call: Call): Promise<Buffer | undefined> {
    if (size === 0) return Buffer.alloc(0)

    const api = this.#api(call)
    const blob = size > MAX_API_BLOB_BYTES ? undefined : await api.json(route`git/blobs/${file.id}`, schemas.blob)
    const bytes = blob?.content
      ? Buffer.from(blob.content, 'base64')
      : await api.download(fileRoute('raw', file), size + SPARE_BYTES)
    if (bytes && blobId(bytes, file.id) !== file.id) {
      throw new ExternalServiceError(`What Gitea sent for ${file.path} is not that file's content. Try again.`)
    }
    return bytes
  }

  readHead(file: FileAt, maxBytes: number, call: Call): Promise<Buffer | undefined> {
    return this.#api(call).download(fileRoute('media', file), maxBytes)
  }

  readLfs(file: FileAt, { size }: LfsPointer, call: Call): Promise<Buffer | undefined> {
    return this.#api(call).download(fileRoute('media', file), size + SPARE_BYTES)
  }

  #api(call: Call): RepositoryApi {
    return new RepositoryApi(this.#client, { fullName: this.#fullName }, call)
  }
}

function fileRoute(kind: 'raw' | 'media', { path, commit }: FileAt): Route {
  return route`${kind}/${path.split('/')}?ref=${commit}`
}

function blobId(bytes: Buffer, likeId: string): string {
  const hash = createHash(likeId.length === 64 ? 'sha256' : 'sha1')
  return hash.update(`blob ${bytes.length}\0`).update(bytes).digest('hex')
}
