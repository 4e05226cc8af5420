import { createHash } from 'node:crypto'
import { type GiteaClient, type Page, route } from '../../clients/gitea.js'
import { InterceptedError } from '../../clients/gitea-replies.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { LfsPointer, ObjectStore, TreeAt } from '../host.js'
import type { FileAt, TreeEntry } from '../tree.js'
import { MAX_TREE_ENTRIES, treeTooLarge } from '../tree-entries.js'
import { allPages } from './pages.js'
import * as schemas from './schemas.js'

/** Gitea's default `DEFAULT_MAX_BLOB_SIZE`, above which `git/blobs` leaves the content out. */
const MAX_API_BLOB_BYTES = 10 * 1024 * 1024
/** Room for an error's body where a tiny file was expected. */
const SPARE_BYTES = 64 * 1024

/** A repository's objects through Gitea's API. It is only ever given ids, since it reads names in its own ways. */
export class ApiObjects implements ObjectStore {
  readonly #client: GiteaClient
  readonly #name: readonly string[]

  constructor(client: GiteaClient, fullName: string) {
    this.#client = client
    this.#name = fullName.split('/')
  }

  findCommit(id: string, call: Call): Promise<string | undefined> {
    const path = route`api/v1/repos/${this.#name}/git/commits/${id}?stat=false&files=false&verification=false`
    return this.#client.json(path, schemas.commitId, call)
  }

  readTree(tree: TreeAt, recursive: boolean, call: Call): Promise<TreeEntry[] | undefined> {
    const readPage = async (page: number, paging: Call): Promise<Page<TreeEntry[]> | undefined> => {
      const path = route`api/v1/repos/${this.#name}/git/trees/${tree.name}?recursive=${String(recursive)}&page=${page}`
      const found = await this.#client.json(path, schemas.treePage, paging)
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
      reached = (await this.readTree({ commit, name: reached?.id ?? commit }, false, call))?.find(
        (entry) => entry.path === name,
      )
      if (!reached) return undefined
    }
    return reached?.size
  }

  async readBlob(file: FileAt, size: number, call: Call): Promise<Buffer | undefined> {
    if (size === 0) return Buffer.alloc(0)
    const byId = route`api/v1/repos/${this.#name}/git/blobs/${file.id}`
    const blob = size > MAX_API_BLOB_BYTES ? undefined : await this.#client.json(byId, schemas.blob, call)
    const bytes = blob?.content
      ? Buffer.from(blob.content, 'base64')
      : await this.#download('raw', file, size + SPARE_BYTES, call)
    if (bytes && blobId(bytes, file.id) !== file.id) {
      throw new ExternalServiceError(`What Gitea sent for ${file.path} is not that file's content. Try again.`)
    }
    return bytes
  }

  readHead(file: FileAt, maxBytes: number, call: Call): Promise<Buffer | undefined> {
    return this.#download('media', file, maxBytes, call)
  }

  readLfs(file: FileAt, { size }: LfsPointer, call: Call): Promise<Buffer | undefined> {
    return this.#download('media', file, size + SPARE_BYTES, call)
  }

  #download(
    kind: 'raw' | 'media',
    { path, commit }: FileAt,
    maxBytes: number,
    call: Call,
  ): Promise<Buffer | undefined> {
    const address = route`api/v1/repos/${this.#name}/${kind}/${path.split('/')}?ref=${commit}`
    return this.#client.download(address, maxBytes, call)
  }
}

function blobId(bytes: Buffer, likeId: string): string {
  const hash = createHash(likeId.length === 64 ? 'sha256' : 'sha1')
  return hash.update(`blob ${bytes.length}\0`).update(bytes).digest('hex')
}
