import { untilAborted, withDeadline } from '../core/abort.js'
import { ExternalServiceError, GatewayError } from '../core/errors.js'
import { Semaphore } from '../core/pacing.js'
import type { Canvas } from './canvas.js'
import type { PageAnswer } from './page-script.js'
import {
  type Abilities,
  type Drawing,
  imageNotLoaded,
  PLAIN_MERMAID,
  pictureTooLarge,
  type Renderer,
} from './renderer.js'

export interface ChromiumLimits {
  readonly drawMs: number
  readonly idleMs: number
}

const LIMITS: ChromiumLimits = { drawMs: 20_000, idleMs: 300_000 }

/** Keeps one browser warm: started on first use, closed when idle, replaced when it hangs or dies. */
export class ChromiumRenderer implements Renderer {
  readonly abilities: Abilities = PLAIN_MERMAID
  readonly #open: () => Promise<Canvas>
  readonly #limits: ChromiumLimits
  /** Mermaid keeps global state, so diagrams take turns. */
  readonly #turn = new Semaphore(1)
  #canvas: Promise<Canvas> | undefined
  #closing: Promise<unknown> = Promise.resolve()
  #idle: NodeJS.Timeout | undefined

  constructor(open: () => Promise<Canvas>, limits: ChromiumLimits = LIMITS) {
    this.#open = open
    this.#limits = limits
  }

  async render(source: string, signal: AbortSignal): Promise<Drawing> {
    const answer = await this.#turn.run(signal, async () => {
      clearTimeout(this.#idle)
      try {
        // The browser may have died since the last diagram.
        return (await this.#attempt(source, signal)) ?? (await this.#attempt(source, signal))
      } finally {
        this.#idle = setTimeout(() => this.#discard(), this.#limits.idleMs).unref()
      }
    })
    if (!answer) throw new ExternalServiceError('Chromium failed twice on this diagram. Try again with a simpler one.')
    if ('tooLarge' in answer) throw pictureTooLarge()
    if ('badImage' in answer) throw imageNotLoaded()
    return 'base64' in answer ? { png: Buffer.from(answer.base64, 'base64'), observed: answer.observed } : answer
  }

  async close(): Promise<void> {
    clearTimeout(this.#idle)
    this.#discard()
    await this.#closing
  }

  async #attempt(source: string, signal: AbortSignal): Promise<PageAnswer | undefined> {
    const { drawMs } = this.#limits
    const late = (): Error => new ExternalServiceError(`The diagram took over ${drawMs / 1000} s to draw. Split it.`)
    try {
      this.#canvas ??= this.#open()
      const canvas = await untilAborted(this.#canvas, signal)
      return await withDeadline(signal, drawMs, late, () => canvas.draw(source))
    } catch (error) {
      // Nothing else stops a script that is still running.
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
