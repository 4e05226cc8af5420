import { addAbortSignal, type Readable } from 'node:stream'
import { type Dispatcher, EnvHttpProxyAgent, request } from 'undici'
import { sleep, withDeadline } from '../core/abort.js'
import { formatTime } from '../core/dates.js'
import { describeCause, ExternalServiceError, GatewayError } from '../core/errors.js'
import { Semaphore, Throttle } from '../core/pacing.js'

export interface UpstreamOptions {
  /** How errors name the service. */
  readonly name: string
  readonly timeoutMs: number
  readonly retries: boolean
  /** Default: true. */
  readonly verifiesTls?: boolean
  /** For a service with ways of its own to say "too many requests": the pause that the reply asks for, if it is one. */
  readonly pauseAskedMs?: (reply: UpstreamReply) => number | undefined
}

export interface UpstreamRequest {
  readonly url: URL
  readonly headers: Readonly<Record<string, string>>
  readonly maxBytes: number
  readonly signal: AbortSignal
  /** Told of every attempt that leaves. */
  readonly onSend: () => void
  /** Asks for the body of a 200 as `stream`. It holds no slot, and only `signal` bounds it. */
  readonly streams?: boolean
  /** Hangs up at `maxBytes`, and gives what has come. Without this, a longer body is an error. */
  readonly truncates?: boolean
}

export interface UpstreamReply {
  readonly status: number
  readonly header: (name: string) => string | undefined
  readonly body: Buffer
  /** The receiver reads it to its end, or destroys it. */
  readonly stream?: Readable
}

/** The service, or a proxy before it, kept answering with a 5xx status. */
export class ServerError extends ExternalServiceError {
  readonly status: number

  constructor(service: string, status: number) {
    super(`${service} failed with HTTP ${status}. Try again in a moment.`)
    this.status = status
  }
}

const MAX_CONCURRENT = 8
const REQUESTS_PER_SECOND = 200
const BURST = 100
const RETRY_DELAYS_MS = [100, 400]
/** A longer `Retry-After` is passed on to the caller instead of being waited out. */
const MAX_PAUSE_WAIT_MS = 10_000
const MAX_PAUSE_MS = 300_000

/** GET, and nothing else, from one service: capped, paced, retried, and bounded in time and size. */
export class Upstream {
  readonly #options: UpstreamOptions
  readonly #agent: Dispatcher
  readonly #slots = new Semaphore(MAX_CONCURRENT)
  readonly #pacer = new Throttle(REQUESTS_PER_SECOND, BURST)

  constructor(options: UpstreamOptions) {
    this.#options = options
    this.#agent = createAgent(options.verifiesTls ?? true)
  }

  async get(wanted: UpstreamRequest): Promise<UpstreamReply> {
    for (let attempt = 0; ; attempt += 1) {
      const outcome = await this.#slots.run(wanted.signal, () => this.#attempt(wanted))
      if (!(outcome instanceof Error)) return outcome
      const delay = this.#options.retries ? RETRY_DELAYS_MS[attempt] : undefined
      if (delay === undefined) throw outcome
      await sleep(delay, wanted.signal)
    }
  }

  close(): Promise<void> {
    return this.#agent.destroy()
  }

  /** The reply, or a failure that is worth another try. */
  async #attempt(wanted: UpstreamRequest): Promise<UpstreamReply | ExternalServiceError> {
    if (this.#pacer.pauseLeftMs > MAX_PAUSE_WAIT_MS) {
      const leftMs = this.#pacer.pauseLeftMs
      throw this.#failure(
        `is limiting requests. Try again in ${Math.ceil(leftMs / 1000)} s, at ${formatTime(Date.now() + leftMs)}`,
      )
    }
    await this.#pacer.wait(wanted.signal)
    const { timeoutMs } = this.#options
    const late = (): Error => this.#failure(`did not answer within ${timeoutMs / 1000} s. Try again in a moment`)
    try {
      const reply = await withDeadline(wanted.signal, timeoutMs, late, (signal) => this.#send(wanted, signal))
      const pauseMs = this.#options.pauseAskedMs?.(reply)
      if (pauseMs === undefined && reply.status !== 429 && reply.status < 500) return reply
      this.#pacer.pause(pauseMs ?? retryAfterMs(reply.header('retry-after')))
      if (reply.status >= 500) return new ServerError(this.#options.name, reply.status)
      return this.#failure('is limiting requests. Try again in a moment')
    } catch (error) {
      wanted.signal.throwIfAborted()
      if (error instanceof GatewayError) throw error
      return this.#failure(`could not be reached: ${describeCause(error)}. Try again in a moment`)
    }
  }

  async #send(wanted: UpstreamRequest, signal: AbortSignal): Promise<UpstreamReply> {
    const { url, headers, maxBytes, onSend } = wanted
    onSend()
    const response = await request(url, { method: 'GET', headers, signal, dispatcher: this.#agent })
    const header = (name: string): string | undefined => response.headers[name]?.toString()
    if (wanted.streams && response.statusCode === 200) {
      // An error before the first read would otherwise end the process. The reader still gets it.
      const stream = addAbortSignal(
        wanted.signal,
        response.body.on('error', () => {}),
      )
      return { status: 200, header, body: Buffer.alloc(0), stream }
    }
    const reply = await takeReply(response, wanted.truncates ? maxBytes : maxBytes + 1)
    if (reply.body.length > maxBytes)
      throw this.#failure(`sent more than the ${maxBytes} bytes that one reply may have`)
    return reply
  }

  #failure(what: string): ExternalServiceError {
    return new ExternalServiceError(`${this.#options.name} ${what}.`)
  }
}

/** Honours the proxy variables. Time limits are the caller's. */
export function createAgent(verifiesTls: boolean): Dispatcher {
  const tls = { rejectUnauthorized: verifiesTls }
  return new EnvHttpProxyAgent({
    headersTimeout: 0,
    bodyTimeout: 0,
    ...(!verifiesTls && { connect: tls, requestTls: tls }),
  })
}

function retryAfterMs(header: string = '0'): number {
  const milliseconds = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()
  return Math.min(milliseconds || 0, MAX_PAUSE_MS)
}

/** With at most `maxBytes` of the body. */
export async function takeReply(response: Dispatcher.ResponseData, maxBytes: number): Promise<UpstreamReply> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of response.body) {
    chunks.push(chunk)
    size += chunk.length
    if (size >= maxBytes) break
  }
  return {
    status: response.statusCode,
    header: (name) => response.headers[name]?.toString(),
    body: Buffer.concat(chunks, Math.min(size, maxBytes)),
  }
}
