import type { FastifyInstance, FastifyReply } from 'fastify'
import type { PostReply } from '../mcp/endpoint.js'
import { messageCount, toolCallCount } from '../mcp/json-rpc.js'
import { abortOnDisconnect } from './connection.js'
import type { PluginDeps } from './deps.js'
import { parseJson } from './request.js'
import { StreamedReply } from './streamed-reply.js'

/** Answers a post over Streamable HTTP. `beforeSending` may throw an error to send instead. */
export async function answerPost(
  app: FastifyInstance,
  { endpoint, load }: PluginDeps,
  reply: FastifyReply,
  beforeSending?: () => Promise<void>,
): Promise<FastifyReply> {
  const { caller, headers } = reply.request
  const body = parseJson(reply.request.body, 'The body')
  const header = (name: string): string | undefined => headers[name]?.toString()
  // The rate limit counted one message before the body was read.
  const uncounted = messageCount(body) - 1
  if (uncounted > 0) reply.headers(await app.countMessages(caller, uncounted))
  const streamed = new StreamedReply(reply)
  const answer = async (signal: AbortSignal): Promise<PostReply> => {
    const answered = await endpoint.answer({ body, header }, { caller, signal, notify: streamed.notify })
    if (!streamed.hasBegun) await beforeSending?.()
    return answered
  }
  return streamed.end(abortOnDisconnect(reply, load.acquire(caller, toolCallCount(body)), answer))
}
