import { type Dispatcher, request } from 'undici'
import { withDeadline } from '../core/abort.js'
import { describeCause, ExternalServiceError, ValidationError } from '../core/errors.js'
import { Semaphore } from '../core/pacing.js'
import type { KrokiSettings } from '../core/settings/diagrams.js'
import { createAgent, readReply, type UpstreamReply } from './upstream.js'

const MAX_CONCURRENT = 4
const PNG_SIGNATURE = '89504e470d0a1a0a'
const HEADERS = { 'content-type': 'text/plain; charset=utf-8', accept: 'image/png, text/plain' }

export type KrokiResult = { readonly png: Buffer } | { readonly syntaxError: string }

export class KrokiClient {
  readonly #settings: KrokiSettings
  readonly #agent: Dispatcher
  readonly #concurrency = new Semaphore(MAX_CONCURRENT)

  constructor(settings: KrokiSettings, verifiesTls: boolean) {
    this.#settings = settings
    this.#agent = createAgent(verifiesTls)
  }

  /** A picture of more than `maxBytes` is cut there. */
  async mermaid(source: string, maxBytes: number, signal: AbortSignal): Promise<KrokiResult> {
    const { url, timeoutMs } = this.#settings
    const post = async (deadline: AbortSignal): Promise<UpstreamReply> => {
      const options = { method: 'POST', headers: HEADERS, body: source, signal: deadline, dispatcher: this.#agent }
      try {
        return await readReply(await request(`${url}/mermaid/png`, options), maxBytes)
      } catch (error) {
        throw outage(`could not be reached: ${describeCause(error)}`)
      }
    }
    const late = (): Error => outage(`did not answer within ${timeoutMs / 1000} s (KROKI_TIMEOUT)`)
    return parseReply(await this.#concurrency.run(signal, () => withDeadline(signal, timeoutMs, late, post)))
  }

  close(): Promise<void> {
    return this.#agent.destroy()
  }
}

function parseReply({ status, body }: UpstreamReply): KrokiResult {
  if (status === 200 && body.toString('hex', 0, 8) === PNG_SIGNATURE) return { png: body }
  if (status === 200) throw outage('sent something that is not a PNG')
  const message = messageIn(body)
  if (status === 413 || message.startsWith('MaxTextSizeError'))
    throw new ValidationError('The diagram is larger than Kroki accepts. Split it.')
  if (message.includes('The source image cannot be decoded'))
    throw new ValidationError("Kroki could not load a node's image. Remove its img, or give the image as a data: URL.")
  if (status === 408) throw new ExternalServiceError('Kroki ran out of time on the diagram.', 'Try again, or split it.')
  // Kroki also answers 400 when its Mermaid companion has failed.
  if (status !== 400 || /^\w*:? ?An error occurred while converting/.test(message))
    throw outage(`failed with HTTP ${status}`)
  return { syntaxError: message.replace(/^SyntaxError: /, '') }
}

/** Kroki sends `Error 400: NAME: MESSAGE`, then a stack trace that repeats the message. */
function messageIn(body: Buffer): string {
  const text = body.toString('utf8', 0, 8000).replace(/^Error \d+: /, '')
  return (text.split(/\n(?:\w*Error: | +at )|\tat /)[0] ?? '').trim()
}

function outage(what: string): ExternalServiceError {
  return new ExternalServiceError(
    `Kroki ${what}.`,
    'The diagram itself was not judged. Try again later; the operator can check KROKI_BASE_URL.',
  )
}
