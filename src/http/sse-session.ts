import type { ServerResponse } from 'node:http'
import type { JSONRPCMessage, JSONRPCRequest, RequestId } from '@modelcontextprotocol/server'
import type { Caller } from '../gateway/caller.js'
import type { KnownKey } from '../keys/key-ring.js'
import { cancelledBy, isRequest } from '../mcp/json-rpc.js'
import type { Switchboard } from '../mcp/switchboard.js'
import { STALL_MS } from './connection.js'

export const KEEP_ALIVE_MS = 15_000

/** One HTTP+SSE stream, and the requests whose replies it still owes. */
export class SseSession {
  readonly key: KnownKey | undefined
  readonly #stream: ServerResponse
  readonly #switchboard: Switchboard
  readonly #running = new Map<AbortController, { readonly id: RequestId; readonly done: Promise<void> }>()

  #stalled: NodeJS.Timeout | undefined
  #isClosed = false

  constructor(stream: ServerResponse, closed: Promise<void>, key: KnownKey | undefined, switchboard: Switchboard) {
    this.key = key
    this.#stream = stream
    this.#switchboard = switchboard
    const keepAlive = setInterval(() => this.#write(': keep-alive\n\n'), KEEP_ALIVE_MS)
    stream.on('drain', () => {
      clearTimeout(this.#stalled)
      this.#stalled = undefined
    })
    void closed.then(() => {
      this.#isClosed = true
      clearInterval(keepAlive)
      clearTimeout(this.#stalled)
      for (const controller of this.#running.keys()) controller.abort()
    })
  }

  get unreadBytes(): number {
    return this.#stream.writableLength
  }

  send(event: string, data: string): void {
    this.#write(`event: ${event}\ndata: ${data}\n\n`)
  }

  /** Resolves once the message has been dealt with. */
  async receive(message: JSONRPCMessage, caller: Caller): Promise<void> {
    if (!isRequest(message)) return void this.cancel(cancelledBy(message))
    const controller = new AbortController()
    // The stream may have closed while the post was being checked.
    if (this.#isClosed) controller.abort()
    const done = this.#answer(message, caller, controller)
    this.#running.set(controller, { id: message.id, done })
    await done
  }

  /** False if no such request was running. */
  cancel(requestId: RequestId | undefined): boolean {
    const matches = [...this.#running].filter(([{ signal }, { id }]) => id === requestId && !signal.aborted)
    for (const [controller] of matches) controller.abort()
    return matches.length > 0
  }

  /** Ends the stream once it has sent the replies that it owes. */
  async finish(): Promise<void> {
    await Promise.all([...this.#running.values()].map(({ done }) => done))
    this.#stream.end()
  }

  drop(): void {
    this.#stream.destroy()
  }

  async #answer(request: JSONRPCRequest, caller: Caller, controller: AbortController): Promise<void> {
    const response = await this.#switchboard.ask(request, { caller, signal: controller.signal })
    this.#running.delete(controller)
    if (!controller.signal.aborted) this.send('message', JSON.stringify(response))
  }

  #write(text: string): void {
    if (this.#isClosed || this.#stream.writableEnded || this.#stream.destroyed) return
    if (!this.#stream.write(text)) this.#stalled ??= setTimeout(() => this.drop(), STALL_MS)
  }
}
