import { defaultBranchRequest, searchedRepositories } from '../access/default-branches.js'
import type { TargetDeps } from '../access/search-targets.js'
import type { AuditEntry } from '../audit/entry.js'
import type { AuditLog } from '../audit/log.js'
import { sleep } from '../core/abort.js'
import { ExternalServiceError, fallBackTo, GatewayError } from '../core/errors.js'
import type { Logger } from '../core/logger.js'
import { plural } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { Indexer, IndexRequest } from '../search/indexer.js'

export interface IndexOnStartDeps {
  readonly search: TargetDeps
  readonly newPolicy: (signal: AbortSignal) => Policy
  /** Whether a tool call is running. */
  readonly isBusy: () => boolean
  readonly audit: AuditLog
  readonly logger: Logger
}

const LOG_EVERY_MS = 10_000
/** Gitea may be starting beside the gateway, or restarting. */
const RETRY_DELAYS_MS = [1000, 5000, 15_000, 60_000, 300_000]
const POLL_MS = 20
/** Steady calls slow the work down, but must not stop it. */
const MAX_PAUSE_MS = 1000

/** Mirrors and indexes the default branches, one repository at a time, and pauses while calls run. */
export class IndexOnStart {
  readonly counts = { pending: 0, indexed: 0, failed: 0 }
  readonly #deps: IndexOnStartDeps
  readonly #stop = new AbortController()
  #running: Promise<void> | undefined

  constructor(deps: IndexOnStartDeps) {
    this.#deps = deps
  }

  start(): void {
    const { search, logger } = this.#deps
    if (!search.indexer) return void logger.warn('INDEX_ON_START does nothing, since no code is kept on disk')
    this.#running = this.#run(search.indexer).catch((error) => {
      if (this.#stop.signal.aborted) return
      if (error instanceof GatewayError) logger.warn(`INDEX_ON_START has stopped: ${error.message}`)
      else logger.error({ err: error }, 'INDEX_ON_START has stopped')
    })
  }

  async close(): Promise<void> {
    this.#stop.abort()
    await this.#running
  }

  async #run(indexer: Indexer): Promise<void> {
    const { search, newPolicy, logger } = this.#deps
    const names = await this.#retrying(() => searchedRepositories(search, newPolicy(this.#stop.signal)))
    const all = plural(names.length, 'repository', 'repositories')
    await this.#record('indexing_started', { repositories: names.length })
    this.counts.pending = names.length
    logger.info(`Indexing ${all} in the background`)
    const log = (): void => logger.info(this.counts, `Indexed ${this.counts.indexed} of ${all}`)
    const timer = setInterval(log, LOG_EVERY_MS).unref()
    try {
      for (const name of names) {
        this.counts[(await this.#index(name, indexer)) ? 'indexed' : 'failed'] += 1
        this.counts.pending -= 1
      }
    } finally {
      clearInterval(timer)
      await this.#record('indexing_ended', { ...this.counts })
    }
    log()
  }

  async #index(fullName: string, indexer: Indexer): Promise<boolean> {
    const { search, newPolicy, logger } = this.#deps
    const { signal } = this.#stop
    await this.#yieldToCalls(indexer)
    try {
      const open = (): Promise<IndexRequest | undefined> =>
        defaultBranchRequest(fullName, search.source, indexer, newPolicy(signal))
      const request = await open().catch(async (error) => {
        if (!(error instanceof ExternalServiceError)) throw error
        // If the list fails too, the fault is not this repository's.
        await this.#retrying(() => search.source.list(newPolicy(signal).call))
        return open()
      })
      // The indexer logs its own failures.
      const isIndexed =
        request &&
        indexer
          .indexInBackground(request, () => this.#yieldToCalls(indexer), signal)
          .then(() => true, fallBackTo(false, GatewayError))
      return (await isIndexed) ?? true
    } catch (error) {
      if (!(error instanceof GatewayError) || signal.aborted) throw error
      logger.warn(`${fullName} could not be indexed: ${error.message}`)
      return false
    }
  }

  /** A call that waits for the index would only wait longer. */
  async #yieldToCalls(indexer: Indexer): Promise<void> {
    const until = performance.now() + MAX_PAUSE_MS
    while (this.#deps.isBusy() && !indexer.isAwaited && performance.now() < until)
      await sleep(POLL_MS, this.#stop.signal)
  }

  async #retrying<T>(work: () => Promise<T>): Promise<T> {
    for (const delayMs of RETRY_DELAYS_MS) {
      const result = await work().catch(fallBackTo(undefined, ExternalServiceError))
      if (result !== undefined) return result
      await sleep(delayMs, this.#stop.signal)
    }
    return work()
  }

  async #record(reason: string, details: AuditEntry['details']): Promise<void> {
    if (!(await this.#deps.audit.append({ event: 'security_event', reason, details })))
      throw new ExternalServiceError('The audit log cannot be written.')
  }
}
