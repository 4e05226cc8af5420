import { setMaxListeners } from 'node:events'
import { sleep } from './abort.js'

/** Lets a fixed number of tasks run at once. The rest wait in order, and leave the queue when cancelled. */
export class Semaphore {
  readonly #queue = new Set<() => void>()
  #free: number

  constructor(count: number) {
    this.#free = count
  }

  async run<T>(signal: AbortSignal, task: () => Promise<T>): Promise<T> {
    signal.throwIfAborted()
    if (this.#free > 0) this.#free -= 1
    else await this.#wait(signal)
    try {
      return await task()
    } finally {
      const [next] = this.#queue
      if (next) next()
      else this.#free += 1
    }
  }

  #wait(signal: AbortSignal): Promise<void> {
    setMaxListeners(0, signal)
    return new Promise((resolve, reject) => {
      const enter = (): void => {
        this.#queue.delete(enter)
        signal.removeEventListener('abort', leave)
        resolve()
      }
      const leave = (): void => {
        this.#queue.delete(enter)
        reject(signal.reason)
      }
      this.#queue.add(enter)
      signal.addEventListener('abort', leave, { once: true })
    })
  }
}

/** Spaces requests evenly once a burst is used up, and holds all of them back when the upstream asks for a pause. */
export class Throttle {
  readonly #intervalMs: number
  readonly #burstMs: number
  #nextAt = Number.NEGATIVE_INFINITY
  #pausedUntil = 0

  constructor(perSecond: number, burst: number) {
    this.#intervalMs = 1000 / perSecond
    this.#burstMs = (burst - 1) * this.#intervalMs
  }

  get pauseLeftMs(): number {
    return Math.max(0, this.#pausedUntil - performance.now())
  }

  pause(milliseconds: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + milliseconds)
  }

  async wait(signal: AbortSignal): Promise<void> {
    const now = performance.now()
    const sendAt = Math.max(this.#nextAt, now - this.#burstMs)
    this.#nextAt = sendAt + this.#intervalMs
    const waitMs = Math.max(sendAt, this.#pausedUntil) - now
    if (waitMs > 0) await sleep(Math.ceil(waitMs), signal)
  }
}
