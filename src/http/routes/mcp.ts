import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { PluginDeps } from '../deps.js'
import { retryAfterHeader, toHttpError } from '../errors.js'
import { clientAddress, parseJson } from '../request.js'
import { receivePost, routePost, type StreamPost } from '../sse/posts.js'
import { answerPost } from '../streamable.js'

export async function mcpRoutes(app: FastifyInstance, deps: PluginDeps): Promise<void> {
  const { sessions } = deps
  const options = { config: { transport: 'http' } } as const

  async function postToStream(reply: FastifyReply, sessionId: string, post: StreamPost): Promise<FastifyReply> {
    const { status, headers, retryAfterMs, failure } = await routePost(app, deps, sessionId, post)
    reply.code(status).headers({ ...headers, ...retryAfterHeader(retryAfterMs) })
    return reply.send(failure)
  }

  async function handlePost(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    if (request.sessionId === undefined) return answerPost(app, deps, reply)
    const body = parseJson(request.body, 'The body')
    const protocolVersion = request.headers['mcp-protocol-version']?.toString()
    return postToStream(reply, request.sessionId, { body, protocolVersion, clientIp: clientAddress(request) })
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
