import { PassThrough } from 'node:stream'
import type { FastifyReply } from 'fastify'
import type { PostReply } from '../mcp/endpoint.js'
import type { Notify } from '../mcp/progress.js'

const EVENT_STREAM = 'text/event-stream'

/** The reply to a post over Streamable HTTP. It is plain JSON, unless a notification has to go before the response. */
export class StreamedReply {
  /** `undefined` if the client does not accept a stream. */
  readonly notify: Notify | undefined
  readonly #reply: FastifyReply
  #stream: PassThrough | undefined
  #isEnded = false

  constructor(reply: FastifyReply) {
    this.#reply = reply
    const acceptsStream = reply.request.headers.accept?.toLowerCase().includes(EVENT_STREAM)
    this.notify = acceptsStream ? (notification) => this.#send(JSON.stringify(notification)) : undefined
  }

  get hasBegun(): boolean {
    return this.#stream !== undefined
  }

  async end(answer: Promise<PostReply>): Promise<FastifyReply> {
    const { status, contentType, body } = await answer.catch((error) => {
      this.#stream?.destroy()
      throw error
    })
    if (this.#stream) {
      this.#send(body)
      this.#stream.end()
    } else if (body === '') this.#reply.code(status).send()
    else this.#reply.code(status).type(contentType).send(body)
    this.#isEnded = true
    return this.#reply
  }

  #send(json: string): void {
    if (this.#isEnded) return
    if (!this.#stream) {
      this.#stream = new PassThrough()
      this.#reply.type(EVENT_STREAM).header('x-accel-buffering', 'no').send(this.#stream)
    }
    this.#stream.write(`event: message\ndata: ${json}\n\n`)
  }
}
