import type { FastifyRequest } from 'fastify'
import { GatewayError } from '../../core/errors.js'
import type { SignInDeps } from '../deps.js'
import { accessDenied, HttpError } from '../errors.js'
import { clientAddress, networkOf } from '../request.js'

export const MAX_BODY_BYTES = 16 * 1024
const WINDOW_MS = 60_000

/** Makes a hook that limits what strangers can ask of a route, for each network and, if given, for all together. */
export function strangerLimit(
  { createLimiter }: SignInDeps,
  name: string,
  perMinute: number,
  perMinuteInAll?: number,
): (request: FastifyRequest) => Promise<void> {
  const each = createLimiter(name, { limit: perMinute, windowMs: WINDOW_MS })
  const all =
    perMinuteInAll === undefined
      ? undefined
      : createLimiter(`${name}-all`, { limit: perMinuteInAll, windowMs: WINDOW_MS })
  return async (request) => {
    const network = networkOf(clientAddress(request))
    const own = await each.consume(network, 1)
    const { exceeded, resetMs } = own.exceeded || !all ? own : await all.consume('', 1)
    if (exceeded)
      throw new HttpError(429, 'Too many requests. Try again in a minute.', {
        retryAfterMs: resetMs,
        denial: accessDenied('rate_limited', network),
      })
  }
}

/** Whatever Gitea or the store fails with is an outage. Any refusal would make the client forget its tokens. */
export function asUnavailable(error: unknown): unknown {
  return error instanceof GatewayError ? new HttpError(503, error.message, { retryAfterMs: 2000 }) : error
}
