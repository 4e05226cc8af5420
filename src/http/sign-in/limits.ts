import type { FastifyRequest } from 'fastify'
import { GatewayError } from '../../core/errors.js'
import type { SignInDeps } from '../deps.js'
import { accessDenied, HttpError } from '../errors.js'
import { clientAddress, networkOf } from '../request.js'

export const MAX_BODY_BYTES = 16 * 1024
const WINDOW_MS = 60_000

type Limit = (request: FastifyRequest) => Promise<void>

/** Limits what strangers can ask of a route, for each network. */
export function strangerLimit(deps: SignInDeps, name: string, perMinute: number): Limit {
  return limit(deps, name, perMinute, (network) => network)
}

export function overallLimit(deps: SignInDeps, name: string, perMinute: number): Limit {
  return limit(deps, name, perMinute, () => '')
}

function limit(
  { createLimiter }: SignInDeps,
  name: string,
  perMinute: number,
  keyOf: (network: string) => string,
): Limit {
  const limiter = createLimiter(name, { limit: perMinute, windowMs: WINDOW_MS })
  return async (request) => {
    const network = networkOf(clientAddress(request))
    const { exceeded, resetMs } = await limiter.consume(keyOf(network), 1)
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
