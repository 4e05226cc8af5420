import { LRUCache } from 'lru-cache'

/** Repository to the commit that was searched. */
export type Searched = ReadonlyMap<string, string>

const REMEMBERED_MS = 3_600_000

/** Notices when the pages of one search come from different commits. One `ref` cannot name those of several repositories. */
export class PageWatch {
  readonly #firstPages = new LRUCache<string, Searched>({
    max: 1000,
    maxSize: 50_000,
    sizeCalculation: (searched) => searched.size + 1,
    ttl: REMEMBERED_MS,
  })

  /** `undefined` if page 1 is not remembered. That may have been another caller's, whose repositories are not this one's to know of. */
  hasShifted(
    search: string,
    page: number,
    searched: Searched,
    isVisible: (repository: string) => boolean,
  ): boolean | undefined {
    if (page === 1) this.#firstPages.set(search, searched)
    const first = page === 1 ? searched : this.#firstPages.get(search)
    return (
      first &&
      [...first.keys(), ...searched.keys()].some((name) => isVisible(name) && first.get(name) !== searched.get(name))
    )
  }
}
