import type { FastifyInstance, FastifyRequest } from 'fastify'
import fp from 'fastify-plugin'
import type { AuditEntry } from '../../audit/entry.js'
import { MIN_KEY_LENGTH } from '../../core/settings/values.js'
import type { Caller, Transport } from '../../gateway/caller.js'
import type { KnownKey } from '../../keys/key-ring.js'
import type { PluginDeps } from '../deps.js'
import { accessDenied, HttpError } from '../errors.js'
import { bearerToken, clientAddress, networkOf, queryValue } from '../request.js'
import { noSuchSession } from '../sse/sessions.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** The caller of a post to an SSE stream. Checks again the key that opened the stream. */
    authenticateStream(openedWith: KnownKey | undefined, clientIp: string): Caller
  }
  interface FastifyRequest {
    /** Set on authenticated routes, unless `sessionId` is: only the replica with that stream knows its caller. */
    caller: Caller
    key: KnownKey | undefined
    sessionId: string | undefined
  }
}

/** Requires a key or a session id, and blocks addresses that fail too often. */
export const authenticate = fp(async (app: FastifyInstance, deps: PluginDeps) => {
  const { settings, keys, sessions, denials } = deps
  const { enabled, maxFailures: limit, failureWindowMs: windowMs, blockValidKeys } = settings.auth
  const failures = deps.createLimiter('failures', { limit, windowMs, blocksFullWindow: true })

  /** The one place where an HTTP caller gets its identity. */
  function callerOf(key: KnownKey | undefined, clientIp: string, transport: Transport): Caller {
    return { identity: deps.bot, key: key?.name ?? null, scope: key?.scope ?? {}, clientIp, transport }
  }

  /** Throws if the address is blocked. Returns the length in ms of the block that these failures begin, or 0. */
  async function throttle(clientIp: string, newFailures: number): Promise<number> {
    const network = networkOf(clientIp)
    const { exceeded, remaining, resetMs } = await failures.consume(network, newFailures)
    if (!exceeded) return remaining === 0 ? resetMs : 0
    const options = { retryAfterMs: resetMs, denial: accessDenied('address_blocked', network) }
    throw new HttpError(429, 'Too many failed attempts from this address. Try again later.', options)
  }

  async function rejectKey(clientIp: string, presented: readonly string[], inactive?: KnownKey): Promise<never> {
    const blockedMs = await throttle(clientIp, 1)
    const problem = inactive?.state() ?? (presented.length === 0 ? 'missing' : 'invalid')
    const entries: AuditEntry[] = [accessDenied(`${problem}_key`, clientIp, inactive?.name)]
    const event = { event: 'security_event', client_ip: clientIp } as const
    if (presented.some((key) => key.length < MIN_KEY_LENGTH || /[^!-~]/.test(key)))
      entries.push({ ...event, reason: 'malformed_key' })
    const details = { network: networkOf(clientIp), seconds: Math.round(blockedMs / 1000) }
    if (blockedMs > 0) entries.push({ ...event, reason: 'address_blocked', details })
    await Promise.all(entries.map((entry) => denials.record(entry)))
    const message = `The key is ${problem}. Send one as "Authorization: Bearer KEY" or as ?api_key=KEY.`
    throw new HttpError(401, message, { headers: { 'www-authenticate': 'Bearer' } })
  }

  for (const property of ['caller', 'key', 'sessionId']) app.decorateRequest(property)

  app.addHook('onRequest', async (request) => {
    const clientIp = clientAddress(request)
    const sessionId = sessionIdOf(request)
    if (sessionId !== undefined) {
      const exists = await sessions.exists(sessionId)
      if (!exists || blockValidKeys) await throttle(clientIp, 0)
      if (!exists) throw noSuchSession()
      request.sessionId = sessionId
      return
    }
    const presented = enabled ? presentedKeys(request) : []
    const known = presented.flatMap((candidate) => keys.find(candidate) ?? [])
    const key = known.find((candidate) => candidate.state() === 'active')
    const isUnverifiable = !key && presented.some((candidate) => keys.isUnverifiable(candidate))
    if (enabled && !key && !isUnverifiable) return rejectKey(clientIp, presented, known[0])
    if (blockValidKeys) await throttle(clientIp, 0)
    if (isUnverifiable) throw keysUnreadable(clientIp, known[0])
    request.key = key
    request.caller = callerOf(key, clientIp, request.routeOptions.config.transport ?? 'rest')
  })

  app.decorate('authenticateStream', (openedWith, clientIp) => {
    const key = openedWith && keys.current(openedWith)
    if (openedWith && !key) throw noSuchSession()
    if (key?.state() === 'unconfirmed') throw keysUnreadable(clientIp, key)
    return callerOf(key, clientIp, 'sse')
  })
})

/** The key is refused because it may have been revoked. No failure is counted, because it may just as well be valid. */
function keysUnreadable(clientIp: string, key: KnownKey | undefined): HttpError {
  const options = { retryAfterMs: 5000, denial: accessDenied('keys_unreadable', clientIp, key?.name) }
  return new HttpError(503, 'The key cannot be checked now. Try again; the operator can check KEYS_DIR.', options)
}

/** A session id replaces the key on POST /mcp/sse, and nowhere else. */
function sessionIdOf(request: FastifyRequest): string | undefined {
  if (request.method !== 'POST' || request.routeOptions.url !== '/mcp/sse') return undefined
  return queryValue(request, 'sessionId') ?? queryValue(request, 'session_id')
}

function presentedKeys(request: FastifyRequest): string[] {
  return [bearerToken(request), queryValue(request, 'api_key')].filter((key) => key !== undefined)
}
