import {
  classifyInboundRequest,
  createMcpHandler,
  type JSONRPCMessage,
  type JSONRPCRequest,
  type McpHttpHandler,
  type Server,
  SUPPORTED_PROTOCOL_VERSIONS,
} from '@modelcontextprotocol/server'
import type { Caller } from '../gateway/caller.js'
import type { Gateway } from '../gateway/gateway.js'
import { Cancellations } from './cancellations.js'
import {
  CALL_WITHOUT_ID,
  cancelledBy,
  INVALID_REQUEST,
  isRequest,
  isToolCall,
  MAX_BATCH_LENGTH,
  type RpcFailure,
  rpcFailure,
} from './json-rpc.js'
import { createMcpServer, type Origin } from './server.js'
import { Switchboard } from './switchboard.js'

export interface Post {
  readonly body: unknown
  readonly header: (name: string) => string | undefined
}

export interface PostReply {
  readonly status: number
  readonly contentType: string
  readonly body: string
}

/** What a POST holds: nothing we can serve, one message of 2026-07-28, or messages of an earlier revision. */
export type Reading =
  | { readonly kind: 'refused'; readonly status: number; readonly failure: RpcFailure }
  | { readonly kind: 'modern' }
  | { readonly kind: 'legacy'; readonly messages: readonly JSONRPCMessage[] }

const MODERN_HEADERS = ['mcp-protocol-version', 'mcp-method', 'mcp-name']
const JSON_TYPE = 'application/json'

function readPost({ body, header }: Post): Reading {
  const refused = (error: RpcFailure['error'], status: number = 400): Reading => ({
    kind: 'refused',
    status,
    failure: rpcFailure(error, body),
  })
  if (Array.isArray(body) && body.length > MAX_BATCH_LENGTH) {
    return refused({ code: INVALID_REQUEST, message: `A batch may hold at most ${MAX_BATCH_LENGTH} messages.` })
  }
  const [protocolVersionHeader, mcpMethodHeader, mcpNameHeader] = MODERN_HEADERS.map(header)
  const route = classifyInboundRequest({
    httpMethod: 'POST',
    body,
    protocolVersionHeader,
    mcpMethodHeader,
    mcpNameHeader,
  })
  if (route.kind === 'reject') return refused(route, route.httpStatus)
  if (route.kind === 'modern') return { kind: 'modern' }
  if (
    route.reason !== 'initialize' &&
    protocolVersionHeader &&
    !SUPPORTED_PROTOCOL_VERSIONS.includes(protocolVersionHeader)
  ) {
    const message = `Unsupported MCP-Protocol-Version. Supported: ${SUPPORTED_PROTOCOL_VERSIONS.join(', ')}.`
    return refused({ code: INVALID_REQUEST, message })
  }
  return { kind: 'legacy', messages: [body].flat() as JSONRPCMessage[] }
}

/** MCP for the HTTP routes. It keeps nothing of a request that has been answered. */
export class McpEndpoint {
  readonly switchboard: Switchboard
  readonly #gateway: Gateway
  readonly #modern: McpHttpHandler
  readonly #cancellations = new Cancellations()
  readonly #origins = new WeakMap<Request, Origin>()

  constructor(gateway: Gateway) {
    this.#gateway = gateway
    this.switchboard = new Switchboard(gateway)
    this.#modern = createMcpHandler(({ requestInfo }) => this.#serverFor(requestInfo as Request), { legacy: 'reject' })
  }

  /** A post that gets no further than this is still audited. */
  async read(post: Post, caller: Caller): Promise<Reading> {
    const reading = readPost(post)
    if (reading.kind === 'refused') {
      await this.#gateway.recordUnreadable(reading.failure.error.message, caller)
    } else if (
      reading.kind === 'legacy' &&
      reading.messages.some((message) => isToolCall(message) && !isRequest(message))
    ) {
      await this.#gateway.recordUnreadable(CALL_WITHOUT_ID, caller)
    }
    return reading
  }

  /** Streamable HTTP: the reply is the body. */
  async answer(post: Post, origin: Origin): Promise<PostReply> {
    const reading = await this.read(post, origin.caller)
    if (reading.kind === 'refused')
      return { status: reading.status, contentType: JSON_TYPE, body: JSON.stringify(reading.failure) }
    if (reading.kind === 'modern') return this.#answerModern(post, origin)
    const responses = await this.#answerLegacy(reading.messages, post, origin)
    if (responses.length === 0) return { status: 202, contentType: JSON_TYPE, body: '' }
    return {
      status: 200,
      contentType: JSON_TYPE,
      body: JSON.stringify(Array.isArray(post.body) ? responses : responses[0]),
    }
  }

  #answerLegacy(messages: readonly JSONRPCMessage[], post: Post, origin: Origin): Promise<JSONRPCMessage[]> {
    const { caller } = origin
    const client = JSON.stringify([caller.key, caller.clientIp, post.header('user-agent')])
    for (const id of messages.map(cancelledBy)) if (id !== undefined) this.#cancellations.cancel(client, id)
    const ask = (request: JSONRPCRequest): Promise<JSONRPCMessage> =>
      this.#cancellations.run(client, request.id, origin.signal, (signal) =>
        this.switchboard.ask(request, { caller, signal }),
      )
    return Promise.all(messages.filter(isRequest).map(ask))
  }

  #serverFor(request: Request): Server {
    const server = createMcpServer(this.#gateway, () => this.#origins.get(request) as Origin)
    // The SDK answers 404 only where it finds no handler. It has already held this header against the body.
    if (request.headers.get('mcp-method') !== 'tools/call') server.fallbackRequestHandler = undefined
    return server
  }

  async #answerModern({ body, header }: Post, origin: Origin): Promise<PostReply> {
    const headers = new Headers({ 'content-type': JSON_TYPE })
    for (const name of MODERN_HEADERS) {
      const value = header(name)
      if (value !== undefined) headers.set(name, value)
    }
    const request = new Request('http://localhost/mcp', { method: 'POST', headers })
    this.#origins.set(request, origin)
    const response = await this.#modern.fetch(request, { parsedBody: body })
    if (response.status !== 200 && isToolCall(body)) {
      await this.#gateway.recordUnreadable("The request breaks its protocol revision's rules.", origin.caller)
    }
    // No list of ours ever changes, so even a subscription ends at once, and every reply can be read whole.
    return {
      status: response.status,
      contentType: response.headers.get('content-type') ?? JSON_TYPE,
      body: await response.text(),
    }
  }
}
