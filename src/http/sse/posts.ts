// A post to an SSE stream runs on the replica that holds the stream, so no tool result ever crosses Redis.
import { INVALID_REQUEST, METHOD_NOT_FOUND } from '@modelcontextprotocol/server'
import type { FastifyInstance } from 'fastify'
import { TIMED_OUT } from '../../clients/redis/relay.js'
import type { Caller } from '../../gateway/caller.js'
import { cancelledBy, messageCount, methodOf, type RpcFailure, rpcFailure, toolCallCount } from '../../mcp/json-rpc.js'
import type { PluginDeps } from '../deps.js'
import { HttpError, type ReplyHeaders, toHttpError } from '../errors.js'
import type { SseSession } from './session.js'
import { noSuchSession } from './sessions.js'

/** This and `PostResponse` travel between replicas as JSON. Keep their fields compatible, for rolling upgrades. */
export interface StreamPost {
  readonly body?: unknown
  readonly protocolVersion?: string
  readonly clientIp: string
  /** Set instead of `body` when the body could not be read. */
  readonly unreadable?: { readonly status: number; readonly message: string; readonly rpcCode: number }
}

/** The HTTP response to the post. The JSON-RPC response follows on the stream. */
interface PostResponse {
  readonly status: number
  readonly failure?: RpcFailure
  readonly retryAfterMs?: number
  readonly headers?: ReplyHeaders
}

const ACCEPTED: PostResponse = { status: 202 }
const NO_SESSIONS = 'This protocol revision has no sessions. Post without a session id.'

/** Hands a post to its stream, on this replica or another. */
export async function routePost(
  app: FastifyInstance,
  deps: PluginDeps,
  sessionId: string,
  post: StreamPost,
): Promise<PostResponse> {
  const session = deps.sessions.find(sessionId)
  const response = await (session ? receivePost(app, deps, session, post) : deps.relay?.request(sessionId, post))
  if (response === TIMED_OUT)
    return errorResponse(new HttpError(503, 'The replica that holds this stream is slow.', { retryAfterMs: 1000 }))
  return (response as PostResponse | undefined) ?? errorResponse(noSuchSession())
}

/** Authenticates, rate-limits and runs a post to a stream that this replica holds. */
export async function receivePost(
  app: FastifyInstance,
  deps: PluginDeps,
  session: SseSession,
  post: StreamPost,
): Promise<PostResponse> {
  // Cancelling a running call frees resources, so it skips the limits. That works only once for each call.
  if (session.cancel(cancelledBy(post.body))) return ACCEPTED
  let caller: Caller | undefined
  let headers: ReplyHeaders | undefined
  try {
    caller = app.authenticateStream(session.key, post.clientIp)
    headers = await app.countMessages(caller, messageCount(post.body))
    return { ...(await runPost(deps, session, post, caller)), headers }
  } catch (error) {
    return errorResponse(await app.recordError(error, caller).catch(toHttpError), headers)
  }
}

async function runPost(deps: PluginDeps, session: SseSession, post: StreamPost, caller: Caller): Promise<PostResponse> {
  const { body, protocolVersion, unreadable } = post
  if (unreadable)
    throw new HttpError(unreadable.status, unreadable.message, { rpcCode: unreadable.rpcCode, isUnreadable: true })
  deps.sessions.checkBackpressure(session)
  // A client that tries revision 2026-07-28 first falls back to an earlier one only on this exact error.
  if (methodOf(body) === 'server/discover') {
    session.send('message', JSON.stringify(rpcFailure({ code: METHOD_NOT_FOUND, message: 'Method not found' }, body)))
    return ACCEPTED
  }
  const header = (name: string): string | undefined => (name === 'mcp-protocol-version' ? protocolVersion : undefined)
  const parsed = await deps.endpoint.parse({ body, header }, caller)
  if (parsed.kind === 'invalid') return { status: parsed.status, failure: parsed.failure }
  if (parsed.kind === 'modern') throw new HttpError(400, NO_SESSIONS, { rpcCode: INVALID_REQUEST, isUnreadable: true })
  const release = deps.load.acquire(caller, toolCallCount(body))
  void Promise.allSettled(parsed.messages.map((message) => session.receive(message, caller))).then(release)
  return ACCEPTED
}

function errorResponse({ status, message, options }: HttpError, headers = options.headers): PostResponse {
  const { rpcCode: code, retryAfterMs } = options
  return { status, headers, retryAfterMs, failure: rpcFailure({ code, message }) }
}
