import {
  classifyInboundRequest,
  createMcpHandler,
  INVALID_REQUEST,
  type JSONRPCMessage,
  type JSONRPCRequest,
  type McpHttpHandler,
  type Server,
  SUPPORTED_PROTOCOL_VERSIONS,
} from '@modelcontextprotocol/server'
import { type Caller, callerId } from '../gateway/caller.js'
import type { Gateway } from '../gateway/gateway.js'
import {
  CALL_WITHOUT_ID,
  cancelledBy,
  isRequest,
  isToolCall,
  MAX_BATCH_LENGTH,
  type RpcFailure,
  rpcFailure,
} from './json-rpc.js'
import { RequestMultiplexer } from './request-multiplexer.js'
import { RunningRequests } from './running-requests.js'
import { createMcpServer, type RequestContext } from './server.js'

export interface Post {
  readonly body: unknown
  readonly header: (name: string) => string | undefined
}

export interface PostReply {
  readonly status: number
  readonly contentType: string
  readonly body: string
}

/** `modern` is one message of revision 2026-07-28, and `legacy` is one or more of an earlier revision. */
export type ParsedPost =
  | { readonly kind: 'invalid'; readonly status: number; readonly failure: RpcFailure }
  | { readonly kind: 'modern' }
  | { readonly kind: 'legacy'; readonly messages: readonly JSONRPCMessage[] }

const MODERN_HEADERS = ['mcp-protocol-version', 'mcp-method', 'mcp-name']
const JSON_TYPE = 'application/json'

function parsePost({ body, header }: Post): ParsedPost {
  const invalid = (error: RpcFailure['error'], status: number = 400): ParsedPost => ({
    kind: 'invalid',
    status,
    failure: rpcFailure(error, body),
  })
  if (Array.isArray(body) && body.length > MAX_BATCH_LENGTH) {
    return invalid({ code: INVALID_REQUEST, message: `A batch may hold at most ${MAX_BATCH_LENGTH} messages.` })
  }
  const [version, mcpMethodHeader, mcpNameHeader] = MODERN_HEADERS.map(header)
  const headers = { protocolVersionHeader: version, mcpMethodHeader, mcpNameHeader }
  const route = classifyInboundRequest({ httpMethod: 'POST', body, ...headers })
  if (route.kind === 'reject') return invalid(route, route.httpStatus)
  if (route.kind === 'modern') return { kind: 'modern' }
  if (route.reason !== 'initialize' && version && !SUPPORTED_PROTOCOL_VERSIONS.includes(version)) {
    const message = `Unsupported MCP-Protocol-Version. Supported: ${SUPPORTED_PROTOCOL_VERSIONS.join(', ')}.`
    return invalid({ code: INVALID_REQUEST, message })
  }
  return { kind: 'legacy', messages: [body].flat() as JSONRPCMessage[] }
}

function jsonReply(status: number, value: unknown): PostReply {
  return { status, contentType: JSON_TYPE, body: JSON.stringify(value) }
}

/** Serves MCP for the HTTP routes. It keeps no state once a request has been answered. */
export class McpEndpoint {
  readonly multiplexer: RequestMultiplexer
  readonly #gateway: Gateway
  readonly #modern: McpHttpHandler
  readonly #running = new RunningRequests()
  readonly #contexts = new WeakMap<Request, RequestContext>()

  constructor(gateway: Gateway) {
    this.#gateway = gateway
    this.multiplexer = new RequestMultiplexer(gateway)
    this.#modern = createMcpHandler(({ requestInfo }) => this.#serverFor(requestInfo as Request), { legacy: 'reject' })
  }

  /** Also audits invalid posts and tool calls without an id, since neither will reach the gateway. */
  async parse(post: Post, caller: Caller): Promise<ParsedPost> {
    const parsed = parsePost(post)
    if (parsed.kind === 'invalid') await this.#gateway.recordUnreadable(parsed.failure.error.message, caller)
    if (parsed.kind === 'legacy' && parsed.messages.some((message) => isToolCall(message) && !isRequest(message)))
      await this.#gateway.recordUnreadable(CALL_WITHOUT_ID, caller)
    return parsed
  }

  /** Answers over Streamable HTTP, where the JSON-RPC response is the body of the reply. */
  async answer(post: Post, context: RequestContext): Promise<PostReply> {
    const parsed = await this.parse(post, context.caller)
    if (parsed.kind === 'invalid') return jsonReply(parsed.status, parsed.failure)
    if (parsed.kind === 'modern') return this.#answerModern(post, context)
    const responses = await this.#answerLegacy(parsed.messages, post, context)
    if (responses.length === 0) return { status: 202, contentType: JSON_TYPE, body: '' }
    return jsonReply(200, Array.isArray(post.body) ? responses : responses[0])
  }

  #answerLegacy(messages: readonly JSONRPCMessage[], post: Post, context: RequestContext): Promise<JSONRPCMessage[]> {
    const { caller, signal: parent } = context
    // Without sessions this is all that tells clients apart, so a cancellation that fits several requests ends none.
    const client = JSON.stringify([callerId(caller), caller.clientIp, post.header('user-agent')])
    for (const id of messages.map(cancelledBy)) {
      const matches = this.#running.find(id, client)
      if (matches.length === 1) matches[0]?.abort()
    }
    const run = (request: JSONRPCRequest): Promise<JSONRPCMessage> =>
      this.#running.run(
        request.id,
        parent,
        (signal) => this.multiplexer.request(request, { ...context, signal }),
        client,
      )
    return Promise.all(messages.filter(isRequest).map(run))
  }

  #serverFor(request: Request): Server {
    const server = createMcpServer(this.#gateway, () => this.#contexts.get(request) as RequestContext)
    // The SDK gives 404 for an unknown method only without a fallback. It has checked that this header fits the body.
    if (request.headers.get('mcp-method') !== 'tools/call') server.fallbackRequestHandler = undefined
    return server
  }

  async #answerModern({ body, header }: Post, context: RequestContext): Promise<PostReply> {
    const headers = new Headers({ 'content-type': JSON_TYPE })
    for (const name of MODERN_HEADERS) {
      const value = header(name)
      if (value !== undefined) headers.set(name, value)
    }
    const request = new Request('http://localhost/mcp', { method: 'POST', headers })
    this.#contexts.set(request, context)
    const response = await this.#modern.fetch(request, { parsedBody: body })
    if (response.status !== 200 && isToolCall(body)) {
      await this.#gateway.recordUnreadable("The request breaks its protocol revision's rules.", context.caller)
    }
    // The lists of tools, prompts and resources never change, so even a subscription ends at once and can be buffered.
    const contentType = response.headers.get('content-type') ?? JSON_TYPE
    return { status: response.status, contentType, body: await response.text() }
  }
}
