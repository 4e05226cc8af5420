import { LRUCache } from 'lru-cache'
import { withDeadline } from '../core/abort.js'
import { Leases } from '../core/cache.js'
import type { Call } from '../core/call.js'
import { ExternalServiceError, fallBackTo, GatewayError } from '../core/errors.js'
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

/** One repository that fails or hangs must not cost all the others a lease. */
const MAX_CHECKS = 2
const CHECK_MS = 2000

/** The list of repositories, and what it proves about each. */
export class Surveyor {
  readonly #host: Host
  readonly #leases: RepositoryLeases
  readonly #heads: KnownHeads
  readonly #termMs: number
  readonly #lists: Leases<ListedRepository[]>
  /** By identity. Within a term, the same repository's lease serves again. */
  readonly #latestChecks = new LRUCache<string, { repositoryId: string; at: number }>({ max: 10_000 })

  constructor(host: Host, leases: RepositoryLeases, heads: KnownHeads, termMs: number) {
    this.#host = host
    this.#leases = leases
    this.#heads = heads
    this.#termMs = termMs
    this.#lists = new Leases(termMs, { maxBytes: 48 * 1024 * 1024, sizeOf: (list) => list.length * 800 })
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
        if (!(await this.#hasLiveLease(rows, call))) return new Map()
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
   * So one live lease is needed anyway. A new one goes to the repository that has waited longest, which also finds a
   * lost stamp.
   */
  async #hasLiveLease(rows: readonly ListedRepository[], call: Call): Promise<boolean> {
    const open = [...this.#leasesFrom(rows, call).values()].filter(({ refs }) => !(refs instanceof Error))
    const latest = this.#latestChecks.get(call.identity.id)
    const recent =
      latest && latest.at > call.startedAt - this.#termMs
        ? open.filter((lease) => lease.repositoryId === latest.repositoryId)
        : []
    const checkedAt = ({ repositoryId }: Lease): number => this.#heads.checkedAt(repositoryId)
    const candidates = recent.length > 0 ? recent : open.sort((a, b) => checkedAt(a) - checkedAt(b))
    for (const { repositoryId, info } of candidates.slice(0, MAX_CHECKS)) {
      this.#heads.noteChecked(repositoryId)
      const late = (): Error => new ExternalServiceError('The lease is late.')
      const take = (signal: AbortSignal): Promise<Lease | undefined> =>
        this.#leases.get(nameOf(info.fullName), [], { ...call, signal })
      const lease = await withDeadline(call.signal, CHECK_MS, late, take).catch(fallBackTo(undefined, GatewayError))
      if (!lease || lease.refs instanceof Error) continue
      if (recent.length === 0) this.#latestChecks.set(call.identity.id, { repositoryId, at: call.startedAt })
      return true
    }
    // Every repository now gets its own lease, which reports the cause.
    this.#latestChecks.delete(call.identity.id)
    return false
  }
}
