import { abortLeftovers, untilAborted } from './abort.js'
import type { Call } from './call.js'

/** Work that several calls wait for. It is cancelled only when the last of them has left. */
export class SharedTask<T> {
  readonly result: Promise<T>
  readonly #controller = new AbortController()
  #waiting = 0

  constructor(first: Call, work: (call: Call) => Promise<T>) {
    this.result = work({ ...first, signal: this.#controller.signal }).finally(() => abortLeftovers(this.#controller))
  }

  get abandoned(): boolean {
    return this.#controller.signal.aborted
  }

  async join({ signal }: Call): Promise<T> {
    this.#waiting += 1
    try {
      return await untilAborted(this.result, signal)
    } finally {
      this.#waiting -= 1
      if (this.#waiting === 0 && signal.aborted) this.#controller.abort(signal.reason)
    }
  }
}
