import type { ServerResponse } from 'node:http'
import type { JSONRPCMessage, RequestId } from '@modelcontextprotocol/server'
import type { Caller } from '../../gateway/caller.js'
import type { KnownKey } from '../../keys/key-ring.js'
import { cancelledBy, isRequest } from '../../mcp/json-rpc.js'
import type { RequestMultiplexer } from '../../mcp/request-multiplexer.js'
import { RunningRequests } from '../../mcp/running-requests.js'
import { STALL_MS } from '../connection.js'

const KEEP_ALIVE_MS = 15_000

/** One HTTP+SSE stream, and the requests that are running for it. */
export class SseSession {
  readonly key: KnownKey | undefined
  readonly #stream: ServerResponse
  readonly #multiplexer: RequestMultiplexer
  readonly #running = new RunningRequests()
  readonly #pendingReplies = new Set<Promise<void>>()
  readonly #closed = new AbortController()
  #stallTimer: NodeJS.Timeout | undefined

  constructor(stream: ServerResponse, key: KnownKey | undefined, multiplexer: RequestMultiplexer) {
    this.key = key
    this.#stream = stream
    this.#multiplexer = multiplexer
  }

  /** Sends keep-alive comments until `closed` resolves, and then cancels the requests that are still running. */
  async keepAliveUntil(closed: Promise<void>): Promise<void> {
    const keepAlive = setInterval(() => this.#write(': keep-alive\n\n'), KEEP_ALIVE_MS)
    this.#stream.on('drain', () => {
      clearTimeout(this.#stallTimer)
      this.#stallTimer = undefined
    })
    await closed
    this.#closed.abort()
    clearInterval(keepAlive)
    clearTimeout(this.#stallTimer)
  }

  get unreadBytes(): number {
    return this.#stream.writableLength
  }

  send(event: string, data: string): void {
    this.#write(`event: ${event}\ndata: ${data}\n\n`)
  }

  /** Resolves once the response, if the message gets one, has been written to the stream. */
  async receive(message: JSONRPCMessage, caller: Caller): Promise<void> {
    if (!isRequest(message)) return void this.cancel(cancelledBy(message))
    const replied = this.#running.run(message.id, this.#closed.signal, async (signal) => {
      const send = (sent: JSONRPCMessage): void => void (signal.aborted || this.send('message', JSON.stringify(sent)))
      send(await this.#multiplexer.request(message, { caller, signal, notify: send }))
    })
    this.#pendingReplies.add(replied)
    await replied.finally(() => this.#pendingReplies.delete(replied))
  }

  /** Returns false if no such request was running. */
  cancel(requestId: RequestId | undefined): boolean {
    const matches = this.#running.find(requestId).filter(({ signal }) => !signal.aborted)
    for (const controller of matches) controller.abort()
    return matches.length > 0
  }

  /** Ends the stream once its running requests have been answered. */
  async finish(): Promise<void> {
    await Promise.all(this.#pendingReplies)
    this.#stream.end()
  }

  drop(): void {
    this.#stream.destroy()
  }

  #write(text: string): void {
    if (this.#closed.signal.aborted || this.#stream.writableEnded || this.#stream.destroyed) return
    if (!this.#stream.write(text)) this.#stallTimer ??= setTimeout(() => this.drop(), STALL_MS)
  }
}
