import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { messageCount, toolCallCount } from '../../mcp/json-rpc.js'
import { abortOnDisconnect } from '../connection.js'
import type { PluginDeps } from '../deps.js'
import { retryAfterHeader, toHttpError } from '../errors.js'
import { clientAddress, parseJson } from '../request.js'
import { receivePost, routePost, type StreamPost } from '../sse/posts.js'
import { StreamedReply } from '../streamed-reply.js'

export async function mcpRoutes(app: FastifyInstance, deps: PluginDeps): Promise<void> {
  const { endpoint, sessions, load } = deps
  const options = { config: { transport: 'http' } } as const

  async function postToStream(reply: FastifyReply, sessionId: string, post: StreamPost): Promise<FastifyReply> {
    const { status, headers, retryAfterMs, failure } = await routePost(app, deps, sessionId, post)
    reply.code(status).headers({ ...headers, ...retryAfterHeader(retryAfterMs) })
    return reply.send(failure)
  }

  async function handlePost(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const { caller, sessionId } = request
    const body = parseJson(request.body, 'The body')
    const header = (name: string): string | undefined => request.headers[name]?.toString()
    if (sessionId !== undefined) {
      const post = { body, protocolVersion: header('mcp-protocol-version'), clientIp: clientAddress(request) }
      return postToStream(reply, sessionId, post)
    }
    // The rate limit counted one message before the body was read.
    const uncounted = messageCount(body) - 1
    if (uncounted > 0) reply.headers(await app.countMessages(caller, uncounted))
    const streamed = new StreamedReply(reply)
    const answer = abortOnDisconnect(reply, load.acquire(caller, toolCallCount(body)), (signal) =>
      endpoint.answer({ body, header }, { caller, signal, notify: streamed.notify }),
    )
    return streamed.end(answer)
  }

  // An unreadable post is counted and audited under its stream's key, so it too goes to the replica with the stream.
  app.setErrorHandler(async (error, request, reply) => {
    const { status, message, options } = toHttpError(error)
    if (request.sessionId === undefined || !options.isUnreadable) throw error
    const unreadable = { status, message, rpcCode: options.rpcCode }
    return postToStream(reply, request.sessionId, { unreadable, clientIp: clientAddress(request) })
  })

  app.post('/mcp', options, handlePost)
  app.post('/mcp/sse', options, handlePost)
  app.get('/mcp/sse', options, (request, reply) =>
    sessions.open(reply, request.key, (session, post) => receivePost(app, deps, session, post as StreamPost)),
  )
}
