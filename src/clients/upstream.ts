import type { LookupFunction } from 'node:net'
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
  /** Certificates are verified unless this is false. */
  readonly verifiesTls?: boolean
  /** Resolves host names in place of the system. */
  readonly lookup?: LookupFunction
  /** Returns the pause that a reply asks for, if the service has its own way to say "too many requests". */
  readonly pauseAskedMs?: (reply: UpstreamReply) => number | undefined
}

export interface UpstreamRequest {
  readonly url: URL
  readonly headers?: Readonly<Record<string, string>>
  /** Makes it a POST. With `retries` it may be sent again, and so must change nothing. */
  readonly body?: Buffer
  readonly maxBytes: number
  readonly signal: AbortSignal
  /** Called for every attempt that is sent. */
  readonly onSend?: () => void
  /** Returns the body of a 200 as `stream`. Only `signal` limits it, and it does not count as a running request. */
  readonly streams?: boolean
  /** Stops reading at `maxBytes`, and returns that much. Without this, a longer body is an error. */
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
    super(`${service} failed with HTTP ${status}.`, TRY_AGAIN)
    this.status = status
  }
}

export const TRY_AGAIN = 'Try again in a moment.'
const MAX_CONCURRENT = 8
const REQUESTS_PER_SECOND = 200
const BURST = 100
const RETRY_DELAYS_MS = [100, 400]
/** A longer `Retry-After` is passed on to the caller instead of being waited out. */
const MAX_PAUSE_WAIT_MS = 10_000
const MAX_PAUSE_MS = 300_000

/** Reads from one service, with retries and with limits on their number, rate, duration and size. */
export class Upstream {
  readonly #options: UpstreamOptions
  readonly #agent: Dispatcher
  readonly #concurrency = new Semaphore(MAX_CONCURRENT)
  readonly #throttle = new Throttle(REQUESTS_PER_SECOND, BURST)

  constructor(options: UpstreamOptions) {
    this.#options = options
    this.#agent = createAgent(options.verifiesTls ?? true, options.lookup)
  }

  async get(outgoing: UpstreamRequest): Promise<UpstreamReply> {
    for (let attempt = 0; ; attempt += 1) {
      const outcome = await this.#concurrency.run(outgoing.signal, () => this.#attempt(outgoing))
      if (!(outcome instanceof Error)) return outcome
      const delay = this.#options.retries ? RETRY_DELAYS_MS[attempt] : undefined
      if (delay === undefined) throw outcome
      await sleep(delay, outgoing.signal)
    }
  }

  close(): Promise<void> {
    return this.#agent.destroy()
  }

  /** Returns the reply, or an error that is worth a retry. Any other error is thrown. */
  async #attempt(outgoing: UpstreamRequest): Promise<UpstreamReply | ExternalServiceError> {
    const leftMs = this.#throttle.pauseLeftMs
    if (leftMs > MAX_PAUSE_WAIT_MS) {
      const advice = `Try again in ${Math.ceil(leftMs / 1000)} s, at ${formatTime(Date.now() + leftMs)}.`
      throw this.#failure('is limiting requests', advice)
    }
    await this.#throttle.wait(outgoing.signal)
    const { timeoutMs } = this.#options
    const late = (): Error => this.#failure(`did not answer within ${timeoutMs / 1000} s`, TRY_AGAIN)
    try {
      const reply = await withDeadline(outgoing.signal, timeoutMs, late, (signal) => this.#send(outgoing, signal))
      const pauseMs = this.#options.pauseAskedMs?.(reply)
      if (pauseMs === undefined && reply.status !== 429 && reply.status < 500) return reply
      this.#throttle.pause(pauseMs ?? retryAfterMs(reply.header('retry-after')))
      if (reply.status >= 500) return new ServerError(this.#options.name, reply.status)
      return this.#failure('is limiting requests', TRY_AGAIN)
    } catch (error) {
      outgoing.signal.throwIfAborted()
      if (error instanceof GatewayError) throw error
      return this.#failure(`could not be reached: ${describeCause(error)}`, TRY_AGAIN)
    }
  }

  async #send(outgoing: UpstreamRequest, signal: AbortSignal): Promise<UpstreamReply> {
    const { url, headers, body, maxBytes, onSend } = outgoing
    onSend?.()
    const response = await request(url, {
      method: body ? 'POST' : 'GET',
      headers,
      body,
      signal,
      dispatcher: this.#agent,
    })
    if (outgoing.streams && response.statusCode === 200) {
      // An error before the first read would otherwise end the process. The reader still gets it.
      response.body.on('error', () => {})
      return { ...replyOf(response, Buffer.alloc(0)), stream: addAbortSignal(outgoing.signal, response.body) }
    }
    const reply = await readReply(response, outgoing.truncates ? maxBytes : maxBytes + 1)
    if (reply.body.length > maxBytes)
      throw this.#failure(`sent more than the ${maxBytes} bytes that one reply may have`)
    return reply
  }

  #failure(what: string, advice?: string): ExternalServiceError {
    return new ExternalServiceError(`${this.#options.name} ${what}.`, advice)
  }
}

/** The agent honours the proxy variables. It sets no time limits, since callers have their own deadlines. */
export function createAgent(verifiesTls: boolean, lookup?: LookupFunction): Dispatcher {
  const tls = { rejectUnauthorized: verifiesTls }
  return new EnvHttpProxyAgent({
    headersTimeout: 0,
    bodyTimeout: 0,
    ...(lookup && { connect: { lookup } }),
    ...(!verifiesTls && { connect: tls, requestTls: tls }),
  })
}

function retryAfterMs(header: string = '0'): number {
  const milliseconds = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()
  return Math.min(milliseconds || 0, MAX_PAUSE_MS)
}

/** Reads at most `maxBytes` of the body. */
export async function readReply(response: Dispatcher.ResponseData, maxBytes: number): Promise<UpstreamReply> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of response.body) {
    chunks.push(chunk)
    size += chunk.length
    if (size >= maxBytes) break
  }
  return replyOf(response, Buffer.concat(chunks, Math.min(size, maxBytes)))
}

function replyOf({ statusCode, headers }: Dispatcher.ResponseData, body: Buffer): UpstreamReply {
  return { status: statusCode, header: (name) => headers[name]?.toString(), body }
}
