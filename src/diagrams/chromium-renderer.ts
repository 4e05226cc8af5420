import { untilAborted, withDeadline } from '../core/abort.js'
import { ExternalServiceError, GatewayError, ValidationError } from '../core/errors.js'
import { Semaphore } from '../core/pacing.js'
import type { Canvas } from './canvas.js'
import type { PageResult } from './page-script.js'
import { type Drawing, PLAIN_MERMAID, pictureTooLarge, type Renderer } from './renderer.js'
import type { Capabilities } from './warnings.js'

export interface ChromiumLimits {
  readonly drawMs: number
  readonly idleMs: number
}

const LIMITS: ChromiumLimits = { drawMs: 20_000, idleMs: 300_000 }

/** Reuses one browser, which is started on first use, closed when idle, and replaced when it hangs or dies. */
export class ChromiumRenderer implements Renderer {
  readonly capabilities: Capabilities = PLAIN_MERMAID
  readonly #open: () => Promise<Canvas>
  readonly #limits: ChromiumLimits
  /** Mermaid keeps global state, so only one diagram is drawn at a time. */
  readonly #mutex = new Semaphore(1)
  #canvas: Promise<Canvas> | undefined
  #closing: Promise<unknown> = Promise.resolve()
  #idleTimer: NodeJS.Timeout | undefined

  constructor(open: () => Promise<Canvas>, limits: ChromiumLimits = LIMITS) {
    this.#open = open
    this.#limits = limits
  }

  async render(source: string, signal: AbortSignal): Promise<Drawing> {
    const result = await this.#mutex.run(signal, async () => {
      clearTimeout(this.#idleTimer)
      try {
        // The browser may have died since the last diagram.
        return (await this.#attempt(source, signal)) ?? (await this.#attempt(source, signal))
      } finally {
        this.#idleTimer = setTimeout(() => this.#discard(), this.#limits.idleMs).unref()
      }
    })
    if (!result)
      throw new ExternalServiceError('Chromium failed twice on this diagram.', 'Try again with a simpler one.')
    if ('tooLarge' in result) throw pictureTooLarge()
    if ('badImage' in result)
      throw new ValidationError("A node's image could not be loaded. Remove its img, or give the image as a data: URL.")
    return 'base64' in result ? { png: Buffer.from(result.base64, 'base64'), observed: result.observed } : result
  }

  async close(): Promise<void> {
    clearTimeout(this.#idleTimer)
    this.#discard()
    await this.#closing
  }

  async #attempt(source: string, signal: AbortSignal): Promise<PageResult | undefined> {
    const { drawMs } = this.#limits
    const late = (): Error => new ExternalServiceError(`The diagram took over ${drawMs / 1000} s to draw.`, 'Split it.')
    try {
      this.#canvas ??= this.#open()
      const canvas = await untilAborted(this.#canvas, signal)
      return await withDeadline(signal, drawMs, late, () => canvas.draw(source))
    } catch (error) {
      // Closing the browser is the only way to stop a script that is still running.
      this.#discard()
      if (error instanceof GatewayError || signal.aborted) throw error
      return undefined
    }
  }

  #discard(): void {
    this.#closing = Promise.allSettled([this.#closing, this.#canvas?.then((canvas) => canvas.close())]).then(() => {})
    this.#canvas = undefined
  }
}
