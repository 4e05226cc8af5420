import type { Readable, Writable } from 'node:stream'
import {
  INVALID_REQUEST,
  type JSONRPCMessage,
  type JSONRPCRequest,
  PARSE_ERROR,
  parseJSONRPCMessage,
  type RequestId,
  type Transport,
} from '@modelcontextprotocol/server'
import {
  CALL_WITHOUT_ID,
  cancelledBy,
  isRequest,
  isToolCall,
  MAX_BATCH_LENGTH,
  MAX_MESSAGE_BYTES,
  type RpcFailure,
  rpcFailure,
} from './json-rpc.js'

/** The replies to one line of input. They are written together, as an array if the line was a batch. */
interface Line {
  readonly isBatch: boolean
  readonly replies: object[]
  awaited: number
}

/** Newline-delimited JSON-RPC. Unlike the SDK's transport, it answers bad lines, and still replies after input ends. */
export class LineTransport implements Transport {
  onmessage?: (message: JSONRPCMessage) => void
  onclose?: () => void
  /** Called for each line that may have been a tool call, but will not reach the gateway. */
  onunreadable?: (problem: string) => void
  /** Resolves when the input has ended and every request is answered, or when either stream fails. */
  readonly finished: Promise<void>
  readonly #input: Readable
  readonly #output: Writable
  readonly #unanswered: { readonly id: RequestId; readonly line: Line }[] = []
  #finish: () => void = () => {}
  #partial: Buffer[] = []
  #partialBytes = 0
  #ended = false

  constructor(input: Readable, output: Writable) {
    this.#input = input
    this.#output = output
    this.finished = new Promise((resolve) => {
      this.#finish = resolve
    })
  }

  async start(): Promise<void> {
    this.#output.on('error', this.#finish)
    this.#input.on('error', this.#finish)
    this.#input.on('data', (chunk: Buffer) => this.#receive(chunk))
    this.#input.on('end', () => {
      this.#endLine()
      this.#ended = true
      this.#finishIfDone()
    })
  }

  async send(message: JSONRPCMessage): Promise<void> {
    if ('method' in message || !this.#settle(message.id, message)) this.#write(message)
  }

  async close(): Promise<void> {
    this.#input.destroy()
    this.onclose?.()
  }

  #receive(chunk: Buffer): void {
    for (let start = 0; start < chunk.length; ) {
      const lineBreak = chunk.indexOf('\n', start)
      const end = lineBreak === -1 ? chunk.length : lineBreak
      this.#partialBytes += end - start
      if (this.#partialBytes <= MAX_MESSAGE_BYTES) this.#partial.push(chunk.subarray(start, end))
      if (lineBreak !== -1) this.#endLine()
      start = end + 1
    }
  }

  #endLine(): void {
    const text = Buffer.concat(this.#partial).toString().trim()
    const tooLong = this.#partialBytes > MAX_MESSAGE_BYTES
    this.#partial = []
    this.#partialBytes = 0
    if (tooLong) this.#reject({ code: INVALID_REQUEST, message: `A line may hold at most ${MAX_MESSAGE_BYTES} bytes.` })
    else if (text !== '') this.#readLine(text)
  }

  #readLine(text: string): void {
    let json: unknown
    let messages: JSONRPCMessage[]
    try {
      json = JSON.parse(text)
      messages = [json].flat().map(parseJSONRPCMessage)
      if (messages.length === 0 || messages.length > MAX_BATCH_LENGTH) throw new RangeError()
    } catch {
      const notJson = { code: PARSE_ERROR, message: 'The line is not valid JSON.' }
      const notRpc = {
        code: INVALID_REQUEST,
        message: `The line is not a JSON-RPC message, or a batch of up to ${MAX_BATCH_LENGTH}.`,
      }
      this.#reject(json === undefined ? notJson : notRpc, json)
      return
    }
    const line: Line = { isBatch: Array.isArray(json), replies: [], awaited: messages.filter(getsReply).length }
    for (const message of messages) {
      if (getsReply(message)) this.#unanswered.push({ id: message.id, line })
      else if (isToolCall(message)) this.onunreadable?.(CALL_WITHOUT_ID)
      this.#settle(cancelledBy(message))
      this.onmessage?.(message)
    }
  }

  #reject(error: RpcFailure['error'], json?: unknown): void {
    this.onunreadable?.(error.message)
    this.#write(rpcFailure(error, json))
  }

  /** Marks a request as answered, or as cancelled if there is no reply. Returns false if it was not pending. */
  #settle(id: RequestId | undefined, reply?: JSONRPCMessage): boolean {
    const position = this.#unanswered.findIndex((request) => request.id === id)
    const line = position === -1 ? undefined : this.#unanswered.splice(position, 1)[0]?.line
    if (!line) return false
    if (reply) line.replies.push(reply)
    line.awaited -= 1
    if (line.awaited === 0 && line.replies.length > 0) this.#write(line.isBatch ? line.replies : line.replies[0])
    this.#finishIfDone()
    return true
  }

  #finishIfDone(): void {
    if (this.#ended && this.#unanswered.length === 0) this.#finish()
  }

  #write(message: unknown): void {
    this.#output.write(`${JSON.stringify(message)}\n`)
  }
}

/** A subscription is a request too, but it is answered only when the connection closes. */
function getsReply(message: JSONRPCMessage): message is JSONRPCRequest {
  return isRequest(message) && message.method !== 'subscriptions/listen'
}
