import { abortLeftovers, untilAborted } from './abort.js'

interface Flight<T> {
  /** When the job began, on the `performance.now()` clock. */
  readonly startedAt: number
  readonly result: Promise<T>
  readonly controller: AbortController
  waiting: number
}

/**
 * Runs one job per key, however many callers ask for it. The job is cancelled when the last of them has left, so a
 * background job joins with a signal that lasts until shutdown.
 */
export class SingleFlight<T> {
  readonly #flights = new Map<string, Flight<T>>()

  isRunning(key: string): boolean {
    return this.#flights.has(key)
  }

  /** With `startedSince`, a job that began earlier is not joined, and a new one starts beside it. */
  async join(
    key: string,
    signal: AbortSignal,
    job: (signal: AbortSignal) => Promise<T>,
    startedSince: number = Number.NEGATIVE_INFINITY,
  ): Promise<T> {
    signal.throwIfAborted()
    const running = this.#flights.get(key)
    const isUsable = running && running.startedAt >= startedSince && !running.controller.signal.aborted
    const flight = isUsable ? running : this.#start(key, job)
    flight.waiting += 1
    try {
      return await untilAborted(flight.result, signal)
    } finally {
      flight.waiting -= 1
      if (flight.waiting === 0 && signal.aborted) flight.controller.abort(signal.reason)
    }
  }

  /** Resolves once no job is running. A cancelled job may still be cleaning up after its callers have left. */
  async settled(): Promise<void> {
    while (this.#flights.size > 0) await Promise.allSettled([...this.#flights.values()].map(({ result }) => result))
  }

  #start(key: string, job: (signal: AbortSignal) => Promise<T>): Flight<T> {
    const controller = new AbortController()
    const startedAt = performance.now()
    const result = job(controller.signal).finally(() => {
      if (this.#flights.get(key) === flight) this.#flights.delete(key)
      abortLeftovers(controller)
    })
    const flight: Flight<T> = { startedAt, result, controller, waiting: 0 }
    this.#flights.set(key, flight)
    return flight
  }
}
