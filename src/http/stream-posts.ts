import type { FastifyReply } from 'fastify'
import { NO_ANSWER, type Relay } from '../clients/redis/relay.js'
import type { Caller } from '../gateway/caller.js'
import type { Gateway } from '../gateway/gateway.js'
import type { McpEndpoint } from '../mcp/endpoint.js'
import {
  cancelledBy,
  INVALID_REQUEST,
  METHOD_NOT_FOUND,
  messageCount,
  type RpcFailure,
  rpcFailure,
  toolCallCount,
} from '../mcp/json-rpc.js'
import { type Doorkeeper, noSuchSession } from './doorkeeper.js'
import type { LoadGuard } from './load-guard.js'
import { asRefusal, Refusal, withRetryAfter } from './refusal.js'
import type { SseSession } from './sse-session.js'
import type { SseSessions } from './sse-sessions.js'

/** Plain data, since it may cross to another replica. */
export interface StreamPost {
  readonly body?: unknown
  readonly protocolVersion?: string
  readonly clientIp: string
  /** Why there is no body. */
  readonly unreadable?: PlainRefusal
}

type PlainRefusal = Pick<Refusal, 'status' | 'message' | 'rpcCode' | 'retryAfterMs'>

export interface Receipt {
  readonly status: number
  readonly failure?: RpcFailure
  readonly retryAfterMs?: number
}

export interface StreamPostParts {
  readonly sessions: SseSessions
  readonly endpoint: McpEndpoint
  readonly gateway: Gateway
  readonly doorkeeper: Doorkeeper
  readonly load: LoadGuard
  readonly relay: Relay | undefined
}

const ACCEPTED: Receipt = { status: 202 }
const NO_SESSIONS = 'This protocol revision has no sessions. Post without a session id.'

/** Takes a post to the replica that holds its stream. The call runs there, so no reply ever crosses Redis. */
export class StreamPosts {
  readonly #parts: StreamPostParts

  constructor(parts: StreamPostParts) {
    this.#parts = parts
  }

  async deliver(sessionId: string, post: StreamPost): Promise<Receipt> {
    const session = this.#parts.sessions.find(sessionId)
    const receipt = await (session ? this.accept(session, post) : this.#parts.relay?.ask(sessionId, post))
    if (receipt === NO_ANSWER)
      return receiptFor(new Refusal(503, 'The replica that holds this stream is slow.', { retryAfterMs: 1000 }))
    return (receipt as Receipt | undefined) ?? receiptFor(noSuchSession())
  }

  /** A post that could not be read counts against the stream's key too, which only its replica knows. */
  deliverUnreadable(sessionId: string, refusal: Refusal, clientIp: string): Promise<Receipt> {
    // An error's message is not among the fields that are copied.
    return this.deliver(sessionId, { clientIp, unreadable: { ...refusal, message: refusal.message } })
  }

  async accept(session: SseSession, post: StreamPost): Promise<Receipt> {
    const { doorkeeper, gateway } = this.#parts
    // A cancellation frees work, so no limit holds it back. Each running call allows one.
    if (session.cancel(cancelledBy(post.body))) return ACCEPTED
    try {
      const caller = await doorkeeper.callerOnStream(session.key, post.clientIp)
      await doorkeeper.charge(caller, messageCount(post.body))
      if (!post.unreadable) return await this.#serve(session, post, caller)
      await gateway.recordUnreadable(post.unreadable.message, caller)
      return receiptFor(post.unreadable)
    } catch (error) {
      return receiptFor(asRefusal(error) ?? new Refusal(500, 'The gateway failed unexpectedly.'))
    }
  }

  async #serve(session: SseSession, { body, protocolVersion }: StreamPost, caller: Caller): Promise<Receipt> {
    const { sessions, endpoint, gateway, load } = this.#parts
    sessions.refuseIfBehind(session)
    // A client that tries 2026-07-28 first goes on with an earlier revision only after this very answer.
    if ((body as { method?: unknown } | null)?.method === 'server/discover') {
      session.send('message', JSON.stringify(rpcFailure({ code: METHOD_NOT_FOUND, message: 'Method not found' }, body)))
      return ACCEPTED
    }
    const reading = await endpoint.read(
      { body, header: (name) => (name === 'mcp-protocol-version' ? protocolVersion : undefined) },
      caller,
    )
    if (reading.kind === 'refused') return { status: reading.status, failure: reading.failure }
    if (reading.kind === 'modern') {
      await gateway.recordUnreadable(NO_SESSIONS, caller)
      throw new Refusal(400, NO_SESSIONS, { rpcCode: INVALID_REQUEST })
    }
    const release = await load.take(caller, toolCallCount(body))
    void Promise.allSettled(reading.messages.map((message) => session.receive(message, caller))).then(release)
    return ACCEPTED
  }
}

export function sendReceipt(reply: FastifyReply, { status, failure, retryAfterMs }: Receipt): FastifyReply {
  return withRetryAfter(reply, retryAfterMs).code(status).send(failure)
}

function receiptFor({ status, message, rpcCode, retryAfterMs }: PlainRefusal): Receipt {
  return { status, retryAfterMs, failure: rpcFailure({ code: rpcCode, message }) }
}
