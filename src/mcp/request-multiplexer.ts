import type { JSONRPCMessage, JSONRPCRequest, RequestId, Server, Transport } from '@modelcontextprotocol/server'
import type { Gateway } from '../gateway/gateway.js'
import { createMcpServer, type RequestContext } from './server.js'

interface PendingRequest extends RequestContext {
  readonly originalId: RequestId
  readonly resolve: (response: JSONRPCMessage) => void
}

/**
 * Lets one long-lived server answer every client of the revisions up to 2025-11-25, which is faster than the SDK's
 * server for each request. Clients reuse ids, so each request gets a unique one, and its response the original again.
 */
export class RequestMultiplexer {
  readonly #pending = new Map<RequestId, PendingRequest>()
  readonly #transport: Transport = {
    start: async () => {},
    close: async () => {},
    send: async (message) => this.#respond(message),
  }
  readonly #server: Server
  #connected: Promise<void> | undefined
  #lastId = 0

  constructor(gateway: Gateway) {
    this.#server = createMcpServer(gateway, ({ mcpReq }) => this.#pending.get(mcpReq.id) as PendingRequest)
  }

  async request(request: JSONRPCRequest, context: RequestContext): Promise<JSONRPCMessage> {
    this.#connected ??= this.#server.connect(this.#transport)
    await this.#connected
    return new Promise((resolve) => {
      const id = ++this.#lastId
      this.#pending.set(id, { ...context, originalId: request.id, resolve })
      this.#transport.onmessage?.({ ...request, id })
    })
  }

  #respond(message: JSONRPCMessage): void {
    if ('method' in message || message.id === undefined) return
    const pending = this.#pending.get(message.id)
    this.#pending.delete(message.id)
    pending?.resolve({ ...message, id: pending.originalId })
  }
}
