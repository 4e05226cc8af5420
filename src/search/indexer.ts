import { LRUCache } from 'lru-cache'
import { startCall } from '../core/call.js'
import { describeCause, ExternalServiceError, GatewayError } from '../core/errors.js'
import type { Identity } from '../core/identity.js'
import type { Logger } from '../core/logger.js'
import { Semaphore } from '../core/pacing.js'
import { nameOf, type Source } from '../sources/contract.js'
import { STILL_BEING_MADE } from '../sources/mirror/mirrored-objects.js'
import type { IndexStore } from './index/store.js'

export interface IndexJob {
  /** Gives why it failed, if it did. */
  readonly done: Promise<string | undefined>
  /** Of its new blobs, from 0 to 1. */
  share: number
}

export interface IndexRequest {
  readonly fullName: string
  readonly commit: string
  /** The repository is opened, and fetched if need be, as this identity. */
  readonly identity: Identity
}

const RETRY_MS = 10_000
const PRUNE_DELAY_MS = 2000
const PRUNE_EVERY_MS = 600_000

/** Mirrors and indexes commits in the background: one job per commit, however many callers wait, and none is cancelled by them. */
export class Indexer {
  readonly store: IndexStore
  readonly #source: Source
  readonly #logger: Logger
  readonly #turn = new Semaphore(1)
  readonly #running = new Map<string, IndexJob>()
  readonly #failed = new LRUCache<string, IndexJob>({ max: 1000, ttl: RETRY_MS })
  readonly #defaults = new LRUCache<string, string>({ max: 10_000 })
  readonly #stop = new AbortController()
  readonly #pruneNow = (): void => {
    this.#pruning = this.#inTurn('The search index could not be pruned', () => this.prune())
  }
  #pruneRegularly: NodeJS.Timeout | undefined
  #pruneDelay: NodeJS.Timeout | undefined
  #pruning: Promise<unknown> = Promise.resolve()

  constructor(store: IndexStore, source: Source, logger: Logger) {
    this.store = store
    this.#source = source
    this.#logger = logger
  }

  /** Begins the regular pruning. */
  start(): void {
    this.store.start()
    this.#pruneRegularly = setInterval(this.#pruneNow, PRUNE_EVERY_MS).unref()
  }

  index(wanted: IndexRequest): IndexJob {
    const key = `${wanted.fullName} ${wanted.commit}`
    const known = this.#running.get(key) ?? this.#failed.get(key)
    if (known) return known
    const job: IndexJob = {
      share: 0,
      done: this.#index(wanted, (share) => Object.assign(job, { share })).then((why) => {
        this.#running.delete(key)
        if (why !== undefined) this.#failed.set(key, job)
        this.pruneSoon()
        return why
      }),
    }
    this.#running.set(key, job)
    return job
  }

  /** The head of a default branch outlasts the other commits of its repository. */
  noteDefault({ fullName, commit }: IndexRequest): void {
    this.#defaults.set(fullName, commit)
  }

  prune(): Promise<void> {
    return this.store.prune([...this.#defaults.values()], this.#stop.signal)
  }

  /** After a pause, so that a burst of changes costs one pruning, and no waiting search is held up. */
  pruneSoon(): void {
    clearTimeout(this.#pruneDelay)
    if (!this.#stop.signal.aborted) this.#pruneDelay = setTimeout(this.#pruneNow, PRUNE_DELAY_MS).unref()
  }

  async close(): Promise<void> {
    this.#stop.abort()
    clearTimeout(this.#pruneDelay)
    clearInterval(this.#pruneRegularly)
    await Promise.all([this.#pruning, ...[...this.#running.values()].map(({ done }) => done)])
    await this.store.close()
  }

  async #index(request: IndexRequest, onProgress: (share: number) => void): Promise<string | undefined> {
    const { fullName, commit } = request
    const failure = `${fullName} could not be indexed`
    try {
      const gitDir = await this.#gitDirOf(request)
      return await this.#inTurn(failure, () => this.store.add({ commit, gitDir }, this.#stop.signal, onProgress))
    } catch (error) {
      return this.#explain(failure, error)
    }
  }

  async #gitDirOf({ fullName, commit, identity }: IndexRequest): Promise<string> {
    for (;;) {
      const repository = await this.#source.open(nameOf(fullName), startCall(identity, this.#stop.signal))
      const place = (await repository?.onDisk({ commit, ref: commit, shadowsBranch: false })) ?? {
        whyNot: 'it is gone',
      }
      if ('gitDir' in place) return place.gitDir
      if (place.whyNot !== STILL_BEING_MADE) throw new ExternalServiceError(place.whyNot)
    }
  }

  #inTurn(failure: string, work: () => Promise<void>): Promise<string | undefined> {
    return this.#turn.run(this.#stop.signal, work).then(
      () => undefined,
      (error) => this.#explain(failure, error),
    )
  }

  #explain(failure: string, error: unknown): string {
    const why =
      error instanceof GatewayError
        ? error.message.replace(/\.$/, '')
        : `the index cannot be written: ${describeCause(error)}`
    if (!this.#stop.signal.aborted)
      this.#logger.warn(error instanceof GatewayError ? {} : { err: error }, `${failure}: ${why}`)
    return why
  }
}
