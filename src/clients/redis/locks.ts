import { sleep } from '../../core/abort.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { Locks } from '../../core/lock.js'
import { type RedisLink, redisName } from './link.js'

/** A lock expires after this long unless its holder extends it, so a dead replica blocks the others only briefly. */
export const LOCK_TTL_MS = 6000
const POLL_MS = 200

/** Takes a lock in Redis and then the local one. While Redis is unavailable, only the local lock applies. */
export class SharedLocks implements Locks {
  readonly #link: RedisLink
  readonly #local: Locks

  constructor(link: RedisLink, local: Locks) {
    this.#link = link
    this.#local = local
  }

  async hold<T>(name: string, signal: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const { Mutex } = await import('redis-semaphore')
    const lost = new AbortController()
    const mutex = new (class extends Mutex {
      // An outage must not abort the work, so the lock counts as lost only when Redis answers that it is.
      protected override _refresh(): Promise<boolean> {
        return super._refresh().catch(() => true)
      }
    })(this.#link.commands, redisName('lock', name), {
      lockTimeout: LOCK_TTL_MS,
      refreshInterval: LOCK_TTL_MS / 4,
      acquireAttemptsLimit: 1,
      onLockLost: () => lost.abort(new ExternalServiceError('the lock in Redis was lost')),
    })
    while ((await this.#link.attempt(() => mutex.tryAcquire())) === false) await sleep(POLL_MS, signal)
    try {
      return await this.#local.hold(name, AbortSignal.any([signal, lost.signal]), work)
    } finally {
      mutex.stopRefresh()
      await this.#link.attempt(() => mutex.release())
    }
  }
}
