import { LRUCache } from 'lru-cache'
import { untilAborted } from '../core/abort.js'
import { BackgroundJobs } from '../core/background-jobs.js'
import { startCall } from '../core/call.js'
import { ExternalServiceError, type GatewayError } from '../core/errors.js'
import type { Identity } from '../core/identity.js'
import { nameOf } from '../core/links.js'
import type { Logger } from '../core/logger.js'
import { Semaphore } from '../core/pacing.js'
import { SingleFlight } from '../core/single-flight.js'
import type { Source } from '../sources/source.js'
import type { IndexStore } from './index/store.js'

export interface IndexRequest {
  readonly fullName: string
  readonly commit: string
  /** The repository is opened, and fetched if need be, as this identity. */
  readonly identity: Identity
}

type Pause = () => Promise<void>

const JOBS_AT_ONCE = 4
const RETRY_MS = 10_000
const PRUNE_DELAY_MS = 2000
const PRUNE_EVERY_MS = 600_000
const PRUNE_KEY = 'prune'

/** Mirrors and indexes commits in the background. Callers share one job per commit, and cannot cancel it. */
export class Indexer {
  readonly store: IndexStore
  readonly #source: Source
  readonly #jobs: BackgroundJobs
  readonly #writes = new Semaphore(1)
  readonly #turns = new Semaphore(JOBS_AT_ONCE)
  readonly #queued = new SingleFlight<void>()
  readonly #closed = new AbortController()
  readonly #progress = new Map<string, number>()
  readonly #recentFailures = new LRUCache<string, GatewayError>({ max: 1000, ttl: RETRY_MS })
  readonly #defaultCommits = new LRUCache<string, string>({ max: 10_000 })
  #awaited = 0
  #pruneInterval: NodeJS.Timeout | undefined
  #pruneDelay: NodeJS.Timeout | undefined

  constructor(store: IndexStore, source: Source, logger: Logger) {
    this.store = store
    this.#source = source
    this.#jobs = new BackgroundJobs(logger, 'the index cannot be written')
  }

  /** Begins the regular pruning. */
  start(): void {
    this.store.start()
    this.#pruneInterval = setInterval(() => this.pruneSoon(), PRUNE_EVERY_MS).unref()
  }

  /** Whether any job that `index` asked for is still running. */
  get isAwaited(): boolean {
    return this.#awaited > 0
  }

  /** Resolves once the commit is searchable, or rejects with a `GatewayError`, which is repeated for `RETRY_MS`. */
  index(request: IndexRequest): Promise<void> {
    this.#awaited += 1
    return this.#join(request).finally(() => {
      this.#awaited -= 1
    })
  }

  /**
   * Like `index`, for one of many. Only a few of these run at once, since each holds a lock and a folder, and so that a
   * search of one repository does not wait behind them all.
   */
  indexInTurn(request: IndexRequest): Promise<void> {
    const waitForTurn = (signal: AbortSignal): Promise<void> => this.#turns.run(signal, () => this.index(request))
    return this.#queued.join(keyOf(request), this.#closed.signal, waitForTurn)
  }

  /** Like `index`, but awaits `pause` after each batch of files. The signal ends only the wait. */
  indexInBackground(request: IndexRequest, pause: Pause, signal: AbortSignal): Promise<void> {
    return untilAborted(this.#join(request, pause), signal)
  }

  /** The share of a running job's new blobs that is indexed, from 0 to 1. */
  progress(request: IndexRequest): number {
    return this.#progress.get(keyOf(request)) ?? 0
  }

  /** Marks the latest commit of a default branch, which pruning keeps when it drops the repository's others. */
  noteDefault({ fullName, commit }: IndexRequest): void {
    this.#defaultCommits.set(fullName, commit)
  }

  prune(): Promise<void> {
    return this.#jobs.run(PRUNE_KEY, 'The search index could not be pruned', async (signal) => {
      await this.#writes.run(signal, () => this.store.prune([...this.#defaultCommits.values()], signal))
      // A commit that waits to be indexed gets its turn between the steps.
      while (!this.isAwaited && (await this.#writes.run(signal, () => this.store.compact(signal))));
    })
  }

  /** Prunes after a pause, so that a burst of changes costs one pruning, and no waiting search is held up. */
  pruneSoon(): void {
    clearTimeout(this.#pruneDelay)
    this.#pruneDelay = setTimeout(() => {
      // A pruning that is under way may have missed the latest change.
      if (this.#jobs.isRunning(PRUNE_KEY)) this.pruneSoon()
      else this.prune().catch(() => {})
    }, PRUNE_DELAY_MS).unref()
  }

  async close(): Promise<void> {
    clearInterval(this.#pruneInterval)
    this.#closed.abort(new ExternalServiceError('the gateway is shutting down'))
    await this.#jobs.close()
    clearTimeout(this.#pruneDelay)
    await this.store.close()
  }

  async #join(request: IndexRequest, pause?: Pause): Promise<void> {
    const key = keyOf(request)
    const failure = this.#recentFailures.get(key)
    if (failure) throw failure
    await this.#jobs
      .run(key, `${request.fullName} could not be indexed`, (signal) => this.#index(request, signal, pause))
      .catch((error: GatewayError) => {
        this.#recentFailures.set(key, error)
        throw error
      })
  }

  async #index(request: IndexRequest, signal: AbortSignal, pause?: Pause): Promise<void> {
    const key = keyOf(request)
    const afterBatch = async (share: number): Promise<void> => {
      this.#progress.set(key, share)
      await pause?.()
    }
    try {
      const location = { commit: request.commit, gitDir: await this.#gitDirOf(request, signal) }
      await this.#writes.run(signal, () => this.store.add(location, signal, afterBatch))
    } finally {
      this.#progress.delete(key)
      this.pruneSoon()
    }
  }

  /** Waits for the mirror however long its clone takes, under a new lease for each wait. */
  async #gitDirOf({ fullName, commit, identity }: IndexRequest, signal: AbortSignal): Promise<string> {
    for (;;) {
      const repository = await this.#source.open(nameOf(fullName), startCall(identity, signal))
      if (!repository) throw new ExternalServiceError('it is gone')
      const onDisk = await repository.onDisk({ commit, ref: commit, shadowsBranch: false })
      if ('gitDir' in onDisk) return onDisk.gitDir
      if (!onDisk.isPending) throw new ExternalServiceError(onDisk.whyNot)
    }
  }
}

function keyOf({ identity, fullName, commit }: IndexRequest): string {
  return `${identity.id} ${fullName} ${commit}`
}
