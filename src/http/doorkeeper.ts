import type { FastifyRequest } from 'fastify'
import type { Denials } from '../audit/denials.js'
import type { AuditEntry } from '../audit/entry.js'
import type { Identity } from '../core/identity.js'
import type { Counter, WindowRule } from '../core/rolling-window.js'
import type { AuthSettings } from '../core/settings/settings.js'
import { MIN_KEY_LENGTH } from '../core/settings/values.js'
import type { Caller, Transport } from '../gateway/caller.js'
import type { KeyRing, KnownKey } from '../keys/key-ring.js'
import { Refusal } from './refusal.js'
import { clientAddress, networkOf, queryValue } from './request.js'

export interface DoorkeeperParts {
  readonly auth: AuthSettings
  readonly bot: Identity
  readonly keys: KeyRing
  readonly denials: Denials
  readonly createCounter: (kind: string, rule: WindowRule) => Counter
  readonly sessionExists: (id: string) => Promise<boolean>
}

const KEYS_RETRY_MS = 5000

export function noSuchSession(): Refusal {
  return new Refusal(404, 'No such session. Open a new stream.')
}

/** Decides who gets in: the key or the session, the throttle on failures, and the rate limit. */
export class Doorkeeper {
  readonly #parts: DoorkeeperParts
  readonly #failures: Counter
  readonly #requests: Counter | undefined

  constructor(parts: DoorkeeperParts) {
    const { maxFailures, failureWindowMs, requestsPerMinute } = parts.auth
    this.#parts = parts
    this.#failures = parts.createCounter('failures', { limit: maxFailures, windowMs: failureWindowMs, holds: true })
    this.#requests =
      requestsPerMinute > 0
        ? parts.createCounter('requests', { limit: requestsPerMinute, windowMs: 60_000 })
        : undefined
  }

  /** Sets the request's `caller`, and its `key` or `sessionId`, or throws its refusal. */
  async admit(request: FastifyRequest): Promise<void> {
    const { auth, keys, sessionExists } = this.#parts
    const clientIp = clientAddress(request)
    const sessionId = sessionIdOf(request)
    if (sessionId !== undefined) {
      const exists = await sessionExists(sessionId)
      await this.#throttle(clientIp, exists, 0)
      if (!exists) throw noSuchSession()
      // Whichever replica holds the stream knows its key, and charges it.
      Object.assign(request, { sessionId, caller: callerOf(this.#parts.bot, undefined, clientIp, 'sse') })
      return
    }
    const presented = auth.enabled ? presentedKeys(request) : []
    const known = presented.flatMap((candidate) => keys.find(candidate) ?? [])
    const key = known.find((candidate) => candidate.state() === 'active')
    const isUndecided = !key && presented.some((candidate) => keys.cannotJudge(candidate))
    const fails = auth.enabled && !key && !isUndecided
    const blockedMs = await this.#throttle(clientIp, !fails, Number(fails))
    if (isUndecided) throw await this.#undecided(clientIp, known[0])
    if (fails) throw await this.#fail(clientIp, presented, known[0], blockedMs)

    request.key = key
    request.caller = callerOf(this.#parts.bot, key, clientIp, request.routeOptions.config.transport ?? 'rest')
    await this.charge(request.caller, 1)
  }

  /** The caller that a post to an open stream stands for. */
  async callerOnStream(opener: KnownKey | undefined, clientIp: string): Promise<Caller> {
    const key = opener && this.#parts.keys.current(opener)
    if (opener && !key) throw noSuchSession()
    if (key?.state() === 'unconfirmed') throw await this.#undecided(clientIp, key)
    return callerOf(this.#parts.bot, key, clientIp, 'sse')
  }

  /** Counts requests against the caller's rate limit, or throws the refusal. */
  async charge(caller: Caller, requests: number): Promise<void> {
    const { key, clientIp } = caller
    const standing = requests > 0 ? await this.#requests?.charge(accountOf(caller), requests) : undefined
    if (!standing?.refused) return
    await this.#parts.denials.recordRepeating({ ...denial('rate_limited', clientIp), key })
    throw new Refusal(429, `Over the limit of ${this.#parts.auth.requestsPerMinute} requests a minute.`, {
      retryAfterMs: standing.waitMs,
    })
  }

  /** Refuses a blocked address. Gives the length of the block that these failures have begun, if they have. */
  async #throttle(clientIp: string, isValid: boolean, failures: number): Promise<number> {
    if (isValid && !this.#parts.auth.blockValidKeys) return 0
    const network = networkOf(clientIp)
    const { refused, waitMs } = await this.#failures.charge(network, failures)
    if (!refused) return waitMs
    await this.#parts.denials.recordRepeating(denial('address_blocked', network))
    throw new Refusal(429, 'Too many failed attempts from this address. Try again later.', { retryAfterMs: waitMs })
  }

  /** The key may have been revoked meanwhile, so it does not get in. It may be good, so it is no failure. */
  async #undecided(clientIp: string, key: KnownKey | undefined): Promise<Refusal> {
    await this.#parts.denials.recordRepeating({ ...denial('keys_unreadable', clientIp), key: key?.name })
    return new Refusal(503, 'The key cannot be checked now. Try again; the operator can check KEYS_DIR.', {
      retryAfterMs: KEYS_RETRY_MS,
    })
  }

  async #fail(
    clientIp: string,
    presented: readonly string[],
    lapsed: KnownKey | undefined,
    blockedMs: number,
  ): Promise<Refusal> {
    const fault = lapsed?.state() ?? (presented.length === 0 ? 'missing' : 'invalid')
    const entries: AuditEntry[] = [{ ...denial(`${fault}_key`, clientIp), key: lapsed?.name }]
    const event = { event: 'security_event', client_ip: clientIp } as const
    if (presented.some((key) => key.length < MIN_KEY_LENGTH || /[^!-~]/.test(key)))
      entries.push({ ...event, reason: 'malformed_key' })
    const details = { network: networkOf(clientIp), seconds: Math.round(blockedMs / 1000) }
    if (blockedMs > 0) entries.push({ ...event, reason: 'address_blocked', details })
    await Promise.all(entries.map((entry) => this.#parts.denials.record(entry)))
    return new Refusal(401, `The key is ${fault}. Send one as "Authorization: Bearer KEY" or as ?api_key=KEY.`)
  }
}

/** Whom a caller's requests and calls are counted against. */
export function accountOf({ key, clientIp }: Caller): string {
  return key ?? networkOf(clientIp ?? '')
}

export function denial(reason: string, clientIp: string | null): AuditEntry {
  return { event: 'access_denied', result: 'error', client_ip: clientIp, reason }
}

/** A session id stands in for a key on the route that posts to a stream, and nowhere else. */
function sessionIdOf(request: FastifyRequest): string | undefined {
  if (request.method !== 'POST' || request.routeOptions.url !== '/mcp/sse') return undefined
  return queryValue(request, 'sessionId') ?? queryValue(request, 'session_id')
}

function presentedKeys(request: FastifyRequest): string[] {
  const bearer = /^Bearer\s+(\S.*)/i.exec(request.headers.authorization ?? '')?.[1]
  return [bearer, queryValue(request, 'api_key')].filter((key) => key !== undefined)
}

function callerOf(identity: Identity, key: KnownKey | undefined, clientIp: string, transport: Transport): Caller {
  return { identity, key: key?.name ?? null, scope: key?.scope ?? {}, clientIp, transport }
}
