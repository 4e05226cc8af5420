import type { CacheCounts } from '../core/cache.js'
import { Leases } from '../core/cache.js'
import type { Call } from '../core/call.js'
import type { RepositoryName } from '../core/links.js'
import type { Host, Lease, RefPrefixes } from './host.js'

type OnLease = (lease: Lease, askedAt: number, call: Call) => void

/** Past this many prefixes, git lists all refs about as fast. */
const MAX_PREFIXES = 200

/**
 * Each identity's lease on each repository. A lease lists only the refs that were asked for. Asking for another
 * replaces it whole, so that all the refs of one call are from one moment.
 */
export class RepositoryLeases {
  readonly counts: CacheCounts
  readonly #host: Host
  readonly #leases: Leases<Lease>
  readonly #onLease: OnLease

  constructor(host: Host, termMs: number, onLease: OnLease) {
    this.#host = host
    this.#leases = new Leases(termMs, { maxBytes: 32 * 1024 * 1024, sizeOf })
    this.#onLease = onLease
    this.counts = this.#leases.counts
  }

  /** With `askedSince`, a lease that was asked for earlier is not used, even if it is live. */
  async get(name: RepositoryName, wanted: RefPrefixes, call: Call, askedSince?: number): Promise<Lease | undefined> {
    const key = `${name.owner}/${name.repo}`
    const load = (prefixes: RefPrefixes) => (shared: Call) => this.#load(name, prefixes, shared)
    const lease = await (askedSince === undefined
      ? this.#leases.get(key, call, load(wanted))
      : this.#leases.renew(key, call, load(wanted), askedSince))
    if (!lease || covers(lease, wanted)) return lease
    // The earlier prefixes stay, or calls for two refs would replace each other's lease.
    const both = wanted && [...new Set([...(lease.refPrefixes ?? []), ...wanted])]
    return this.#leases.renew(key, call, load(both), performance.now())
  }

  async #load(name: RepositoryName, prefixes: RefPrefixes, call: Call): Promise<Lease | undefined> {
    const askedAt = performance.now()
    const lease = await this.#host.lease(name, call, (prefixes?.length ?? 0) > MAX_PREFIXES ? undefined : prefixes)
    if (lease) this.#onLease(lease, askedAt, call)
    return lease
  }
}

export function covers({ refPrefixes }: Lease, wanted: RefPrefixes): boolean {
  return !refPrefixes || (wanted?.every((name) => refPrefixes.some((prefix) => name.startsWith(prefix))) ?? false)
}

function sizeOf({ refs, refPrefixes = [] }: Lease): number {
  return 1000 + (refs instanceof Error ? 0 : refs.size * 200) + refPrefixes.join().length
}
