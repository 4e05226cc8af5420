import { Leases } from '../core/cache.js'
import type { Call } from '../core/call.js'
import { fallBackTo, GatewayError } from '../core/errors.js'
import { nameOf } from '../core/links.js'
import { compareText } from '../core/text.js'
import type { Host, Lease, ListedRepository } from './host.js'
import { STAMP_DELAY_MS } from './host.js'
import type { KnownHeads } from './known-heads.js'
import type { RepositoryInfo } from './repository-info.js'
import type { RepositoryLeases } from './repository-leases.js'

export interface Survey<Vouched> {
  /** Sorted by name. */
  readonly repositories: readonly RepositoryInfo[]
  /**
   * Opens those of `chosen` whose default branch has not moved since its last lease, at the cost of one lease for all.
   * They may be searched, but their content may be sent only under a lease of their own.
   */
  vouchFor(chosen: readonly RepositoryInfo[]): Promise<ReadonlyMap<RepositoryInfo, Vouched>>
}

/** The list of repositories, and what it proves about each. */
export class Surveyor {
  readonly #host: Host
  readonly #leases: RepositoryLeases
  readonly #heads: KnownHeads
  readonly #termMs: number
  readonly #lists: Leases<ListedRepository[]>
  readonly #spotChecks: Leases<true>

  constructor(host: Host, leases: RepositoryLeases, heads: KnownHeads, termMs: number) {
    this.#host = host
    this.#leases = leases
    this.#heads = heads
    this.#termMs = termMs
    this.#lists = new Leases(termMs, { maxBytes: 48 * 1024 * 1024, sizeOf: (list) => list.length * 800 })
    this.#spotChecks = new Leases(termMs, { maxBytes: 1024 * 1024, sizeOf: () => 1 })
  }

  async list(call: Call): Promise<RepositoryInfo[]> {
    return (await this.#lists.get('', call, this.#load)).map(({ info }) => info)
  }

  async survey(call: Call): Promise<Survey<Lease>> {
    // A push must show within the term, and a stamp is late, so the list has to be that much younger.
    const maxAgeMs = this.#termMs - STAMP_DELAY_MS
    if (maxAgeMs < 0 || !this.#host.hasStamps)
      return { repositories: await this.list(call), vouchFor: async () => new Map() }
    const listed = await this.#lists.renew('', call, this.#load, call.startedAt - maxAgeMs)
    return {
      repositories: listed.map(({ info }) => info),
      vouchFor: async (chosen) => {
        const wanted = new Set(chosen)
        const rows = listed.filter(({ info }) => wanted.has(info))
        if (!(await this.#spotChecks.get('', call, (shared) => this.#spotCheck(rows, shared)))) return new Map()
        return this.#leasesFrom(rows, call)
      },
    }
  }

  readonly #load = async (call: Call): Promise<ListedRepository[]> => {
    const listed = await this.#host.list(call)
    this.#heads.noteList(listed)
    return listed.sort((a, b) => compareText(a.info.fullName.toLowerCase(), b.info.fullName.toLowerCase()))
  }

  #leasesFrom(rows: readonly ListedRepository[], { identity }: Call): Map<RepositoryInfo, Lease> {
    return new Map(
      rows.flatMap((row) => {
        const lease = this.#heads.leaseFrom(row, identity)
        return lease ? [[row.info, lease] as const] : []
      }),
    )
  }

  /**
   * Gitea lists repositories for an account that may open none, such as one without the second factor that it demands.
   * So one lease is taken anyway. It goes to the repository that has waited longest, which also finds a lost stamp.
   */
  async #spotCheck(rows: readonly ListedRepository[], call: Call): Promise<true | undefined> {
    const leasedAt = ({ repositoryId }: Lease): number => this.#heads.leasedAt(repositoryId)
    const [oldest] = [...this.#leasesFrom(rows, call).values()]
      .filter(({ refs }) => !(refs instanceof Error))
      .sort((a, b) => leasedAt(a) - leasedAt(b))
    if (!oldest) return undefined
    // If it fails, every repository gets its own lease, which reports the cause.
    const lease = await this.#leases
      .get(nameOf(oldest.info.fullName), [], call)
      .catch(fallBackTo(undefined, GatewayError))
    return lease && !(lease.refs instanceof Error) ? true : undefined
  }
}
