import { LRUCache } from 'lru-cache'

const REMEMBERED_MS = 3_600_000

/** Detects a result that changed between two of its pages, which is possible because each page is computed anew. */
export class PageWatch {
  readonly #digests = new LRUCache<string, string>({
    maxSize: 2_000_000,
    sizeCalculation: (digest, key) => digest.length + key.length,
    ttl: REMEMBERED_MS,
  })

  /**
   * Whether the pages before this one are still those that the caller was given, or `undefined` if that is not
   * remembered. `listing` names the caller and the call.
   */
  continues(listing: string, page: number, { before, through }: PageDigests): boolean | undefined {
    if (through !== undefined) this.#digests.set(`${page} ${listing}`, through)
    const given = page === 1 ? before : this.#digests.get(`${page - 1} ${listing}`)
    return given === undefined ? undefined : given === before
  }
}

export interface PageDigests {
  /** The digest of all the text on earlier pages. */
  readonly before: string
  /** The digest up to the end of this page. `undefined` for the last page. */
  readonly through: string | undefined
}
