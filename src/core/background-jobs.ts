import { describeCause, ExternalServiceError, GatewayError } from './errors.js'
import type { Logger } from './logger.js'
import { SingleFlight } from './single-flight.js'

type Job = (signal: AbortSignal) => Promise<void>

/** Shared jobs that no caller can cancel. They run until they end or the gateway stops. A failure is logged once. */
export class BackgroundJobs extends SingleFlight<void> {
  readonly #logger: Logger
  readonly #systemProblem: string
  readonly #shutdown = new AbortController()

  /** `systemProblem` introduces an error that has no message for callers, such as one from the file system. */
  constructor(logger: Logger, systemProblem: string) {
    super()
    this.#logger = logger
    this.#systemProblem = systemProblem
  }

  /** Joins the key's job, or starts it. It rejects only with a `GatewayError`, which is logged after `logPrefix`. */
  run(key: string, logPrefix: string, job: Job): Promise<void> {
    return this.join(key, this.#shutdown.signal, (signal) =>
      job(signal).catch((error) => {
        const isTyped = error instanceof GatewayError
        const failure = isTyped ? error : new ExternalServiceError(`${this.#systemProblem}: ${describeCause(error)}`)
        if (!signal.aborted) this.#logger.warn(isTyped ? {} : { err: error }, `${logPrefix}: ${failure.message}`)
        throw failure
      }),
    )
  }

  /** Like `run`, for a job that nobody waits for. */
  start(key: string, logPrefix: string, job: Job): void {
    this.run(key, logPrefix, job).catch(() => {})
  }

  /** Cancels the jobs, refuses new ones, and waits until they have cleaned up. */
  close(): Promise<void> {
    this.#shutdown.abort(new ExternalServiceError('the gateway is shutting down'))
    return this.settled()
  }
}
