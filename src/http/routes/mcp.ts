import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { McpEndpoint } from '../../mcp/endpoint.js'
import { messageCount, toolCallCount } from '../../mcp/json-rpc.js'
import { whileClientWaits } from '../connection.js'
import type { Doorkeeper } from '../doorkeeper.js'
import type { LoadGuard } from '../load-guard.js'
import { clientAddress, headerValue, parseJson } from '../request.js'
import type { SseSessions } from '../sse-sessions.js'
import { type StreamPost, type StreamPosts, sendReceipt } from '../stream-posts.js'

export interface McpRouteParts {
  readonly endpoint: McpEndpoint
  readonly sessions: SseSessions
  readonly posts: StreamPosts
  readonly doorkeeper: Doorkeeper
  readonly load: LoadGuard
}

export function mcpRoutes(app: FastifyInstance, { endpoint, sessions, posts, doorkeeper, load }: McpRouteParts): void {
  const options = { config: { transport: 'http' } } as const

  async function receive(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const { caller, sessionId } = request
    const body = parseJson(request.body, 'The body')
    const header = (name: string): string | undefined => headerValue(request, name)
    if (sessionId !== undefined) {
      const post = { body, protocolVersion: header('mcp-protocol-version'), clientIp: clientAddress(request) }
      return sendReceipt(reply, await posts.deliver(sessionId, post))
    }
    // The door counted one request; a batch is more.
    await doorkeeper.charge(caller, messageCount(body) - 1)
    const release = await load.take(caller, toolCallCount(body))
    const answer = await whileClientWaits(reply, release, (signal) =>
      endpoint.answer({ body, header }, { caller, signal }),
    )
    return answer.body === ''
      ? reply.code(answer.status).send()
      : reply.code(answer.status).type(answer.contentType).send(answer.body)
  }

  app.post('/mcp', options, receive)
  app.post('/mcp/sse', options, receive)
  app.get('/mcp/sse', options, (request, reply) =>
    sessions.open(reply, request.key, (session, post) => posts.accept(session, post as StreamPost)),
  )
}
