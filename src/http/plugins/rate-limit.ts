import fastifyRateLimit, { type FastifyRateLimitStore, type FastifyRateLimitStoreCtor } from '@fastify/rate-limit'
import type { FastifyInstance } from 'fastify'
import fp from 'fastify-plugin'
import type { RateLimiter } from '../../core/rolling-window.js'
import type { Caller } from '../../gateway/caller.js'
import type { PluginDeps } from '../deps.js'
import { callerDenied, HttpError, type ReplyHeaders, wholeSeconds } from '../errors.js'
import { quotaKey } from '../request.js'

declare module 'fastify' {
  interface FastifyInstance {
    /**
     * Counts what `@fastify/rate-limit` cannot see: the further messages of a batch, and posts to an SSE stream, which
     * may arrive through Redis. Returns the rate-limit headers, or throws the 429.
     */
    countMessages(caller: Caller, count: number): Promise<ReplyHeaders>
  }
}

const [LIMIT, REMAINING, RESET] = ['x-ratelimit-limit', 'x-ratelimit-remaining', 'x-ratelimit-reset'] as const
export const RATE_LIMIT_HEADERS = [LIMIT, REMAINING, RESET]
const WINDOW_MS = 60_000

/** Limits the requests of each key or person. Must be registered after the plugin that finds the caller. */
export const rateLimit = fp(async (app: FastifyInstance, { settings, createLimiter }: PluginDeps) => {
  const max = settings.auth.requestsPerMinute
  if (max === 0) return void app.decorate('countMessages', async () => ({}))
  const limiter = createLimiter('requests', { limit: max, windowMs: WINDOW_MS })

  function tooManyRequests(caller: Caller, retryAfterMs: number, headers?: ReplyHeaders): HttpError {
    const denial = callerDenied('rate_limited', caller)
    return new HttpError(429, `Over the limit of ${max} requests a minute.`, { retryAfterMs, headers, denial })
  }

  await app.register(fastifyRateLimit, {
    max,
    timeWindow: WINDOW_MS,
    store: storeOf(limiter),
    keyGenerator: ({ caller, sessionId }) => (sessionId === undefined ? quotaKey(caller) : ''),
    // A post to a stream is counted by the replica that holds the stream, through `countMessages`.
    allowList: ({ sessionId }) => sessionId !== undefined,
    errorResponseBuilder: ({ caller }, { ttl }) => tooManyRequests(caller, ttl),
  })

  app.decorate('countMessages', async (caller, count) => {
    const { exceeded, remaining, resetMs } = await limiter.consume(quotaKey(caller), count)
    const headers = { [LIMIT]: max, [REMAINING]: remaining, [RESET]: wholeSeconds(resetMs) }
    if (exceeded) throw tooManyRequests(caller, resetMs, headers)
    return headers
  })
})

/** The plugin's own stores have fixed windows, and without Redis its Redis store fails every request or limits none. */
function storeOf(limiter: RateLimiter): FastifyRateLimitStoreCtor {
  return class implements FastifyRateLimitStore {
    incr(...[key, done, , max]: Parameters<FastifyRateLimitStore['incr']>): void {
      Promise.resolve(limiter.consume(key, 1)).then(({ exceeded, remaining, resetMs }) => {
        done(null, { current: exceeded ? max + 1 : max - remaining, ttl: wholeSeconds(resetMs) * 1000 })
      }, done)
    }

    child(): this {
      return this
    }
  }
}
