import { LRUCache } from 'lru-cache'
import type { Call } from './call.js'
import { SingleFlight } from './single-flight.js'

export interface CacheLimits<V> {
  readonly maxBytes: number
  readonly sizeOf: (value: V) => number
}

export type CacheCounts = Readonly<Record<'hit' | 'miss', number>>

interface Dated<T> {
  /** When the load began. Age counts from then, since a slow answer is already that old when it arrives. */
  readonly askedAt: number
  readonly value: T
}

const ENTRY_OVERHEAD_BYTES = 200

/** A byte-bounded cache whose concurrent misses share one load. Failures and `undefined` are not kept. */
export class Cache<V> {
  readonly counts = { hit: 0, miss: 0 }
  readonly #values: LRUCache<string, Dated<V>>
  readonly #loads = new SingleFlight<V | undefined>()

  constructor({ maxBytes, sizeOf }: CacheLimits<V>) {
    this.#values = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: ({ value }, key) => Math.ceil(sizeOf(value)) + key.length + ENTRY_OVERHEAD_BYTES,
    })
  }

  /** With `askedSince`, a value whose load began earlier is ignored, whether it is cached or still loading. */
  async get<R extends V | undefined>(
    key: string,
    call: Call,
    load: (call: Call) => Promise<R>,
    askedSince: number = Number.NEGATIVE_INFINITY,
  ): Promise<R> {
    const kept = this.#values.get(key)
    const isHit = kept !== undefined && kept.askedAt >= askedSince
    this.counts[isHit ? 'hit' : 'miss'] += 1
    if (isHit) return kept.value as R
    // A load runs with its first caller's token, so callers share one only if they have the same identity.
    const job = (signal: AbortSignal): Promise<R> => this.#load(key, { ...call, signal }, load)
    return this.#loads.join(`${call.identity.id} ${key}`, call.signal, job, askedSince) as Promise<R>
  }

  async #load<R extends V | undefined>(key: string, call: Call, load: (call: Call) => Promise<R>): Promise<R> {
    const askedAt = performance.now()
    const value = await load(call)
    if (askedAt < (this.#values.peek(key)?.askedAt ?? 0)) return value
    if (value === undefined) this.#values.delete(key)
    else this.#values.set(key, { askedAt, value })
    return value
  }
}

/**
 * A cache of answers that may change upstream, such as who may read what. Each identity has its own. An answer serves a
 * call if it was asked for at most `termMs` before that call began.
 */
export class Leases<V> {
  readonly counts: CacheCounts
  readonly #cache: Cache<V>
  readonly #termMs: number

  constructor(termMs: number, limits: CacheLimits<V>) {
    this.#cache = new Cache(limits)
    this.counts = this.#cache.counts
    this.#termMs = termMs
  }

  get<R extends V | undefined>(key: string, call: Call, load: (call: Call) => Promise<R>): Promise<R> {
    return this.#cache.get(`${call.identity.id} ${key}`, call, load, call.startedAt - this.#termMs)
  }

  /** Loads the value again, unless that was begun at `since` or later. */
  renew<R extends V | undefined>(key: string, call: Call, load: (call: Call) => Promise<R>, since: number): Promise<R> {
    return this.#cache.get(`${call.identity.id} ${key}`, call, load, since)
  }
}
