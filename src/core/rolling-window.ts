import { LRUCache } from 'lru-cache'

export interface WindowRule {
  readonly limit: number
  readonly windowMs: number
  /** A key that reaches the limit is blocked for a whole window from then, not only until its oldest event expires. */
  readonly blocksFullWindow?: boolean
}

export interface RateLimitResult {
  /** The key was at its limit already, or not all of these events fitted under it. */
  readonly exceeded: boolean
  readonly remaining: number
  /** Time until the oldest counted event leaves the window. */
  readonly resetMs: number
}

export interface RateLimiter {
  /** Checks and counts in one step, so that concurrent events cannot overshoot the limit. 0 events only checks. */
  consume(key: string, events: number): RateLimitResult | Promise<RateLimitResult>
}

/** Beyond this many keys the least recently used is forgotten, so memory stays bounded. */
export const MAX_KEYS = 50_000

/** Counts events per key over a rolling window, in memory. */
export class RollingWindow implements RateLimiter {
  /** Event times, oldest first. Those before the index `start` have expired. */
  readonly #queues = new LRUCache<string, { readonly times: number[]; start: number }>({ max: MAX_KEYS })
  readonly #rule: WindowRule

  constructor(rule: WindowRule) {
    this.#rule = rule
  }

  consume(key: string, events: number): RateLimitResult {
    const { limit, windowMs, blocksFullWindow } = this.#rule
    const queue = this.#queues.get(key) ?? { times: [], start: 0 }
    const { times } = queue
    const now = performance.now()
    while ((times[queue.start] ?? Infinity) + windowMs <= now) queue.start += 1
    // Expired times are removed in bulk, since each removal moves the whole array.
    if (queue.start > times.length / 2) queue.start -= times.splice(0, queue.start).length

    const room = limit - (times.length - queue.start)
    const counted = Math.min(events, room)
    for (let event = 0; event < counted; event += 1) times.push(now)
    if (counted > 0) this.#queues.set(key, queue)
    if (blocksFullWindow && counted > 0 && counted === room) times.fill(now, queue.start)
    const oldest = times[queue.start]
    const resetMs = oldest === undefined ? 0 : oldest + windowMs - now
    return { exceeded: room === 0 || events > room, remaining: room - counted, resetMs }
  }
}
