import { createHash } from 'node:crypto'
import type { BackgroundJobs } from '../../core/background-jobs.js'
import type { MirrorStore } from './mirror-store.js'
import type { MirrorUpdater, UpstreamRepository } from './mirror-updater.js'

export interface MirrorDeps {
  readonly store: MirrorStore
  readonly updater: MirrorUpdater
  readonly jobs: BackgroundJobs
}

const FIRST_RETRY_MS = 2000
const MAX_RETRY_MS = 600_000
const REBUILD_PAUSE_MS = 60_000
const MARK_USED_EVERY_MS = 1000
const MAX_SYNCED = 8

const digests = new WeakMap<readonly string[], string>()

/** What this process knows of one repository's mirror: whether it is current or damaged, and when to retry an update. */
export class Mirror {
  readonly gitDir: string
  readonly #key: string
  readonly #deps: MirrorDeps
  #lastUpdate: Promise<void> = Promise.resolve()
  #retryDelayMs = 0
  #retryAt = Number.NEGATIVE_INFINITY
  /** The tips of the latest leases, which the mirror is known to hold. */
  readonly #syncedTips = new Set<string>()
  #isDamaged = false
  #rebuiltAt = Number.NEGATIVE_INFINITY
  #markedUsedAt = Number.NEGATIVE_INFINITY

  constructor(key: string, deps: MirrorDeps) {
    this.gitDir = deps.store.gitDir(key)
    this.#key = key
    this.#deps = deps
  }

  /** Says whether the mirror can be read now. One that is missing or behind is updated in the background. */
  use(upstream: UpstreamRepository): boolean {
    const isReadable = !this.#isDamaged && this.#deps.store.has(this.#key)
    if (!isReadable || !this.#syncedTips.has(digestOf(upstream.tips))) this.updateInBackground(upstream)
    if (isReadable && performance.now() - this.#markedUsedAt > MARK_USED_EVERY_MS) {
      this.#markedUsedAt = performance.now()
      void this.#deps.store.markUsed(this.#key)
    }
    return isReadable
  }

  /** Clones it again, at most once a minute: a failure that a new clone does not cure must not cost a clone each time. */
  rebuild(upstream: UpstreamRepository): void {
    if (performance.now() - this.#rebuiltAt < REBUILD_PAUSE_MS) return
    this.#rebuiltAt = performance.now()
    this.#isDamaged = true
    this.updateInBackground(upstream)
  }

  /** Joins the running update, or starts one. For a while after a failure, it rejects with that failure instead. */
  update(upstream: UpstreamRepository): Promise<void> {
    if (performance.now() >= this.#retryAt) {
      const logPrefix = `The mirror of ${upstream.fullName} could not be updated`
      this.#lastUpdate = this.#deps.jobs.run(this.#key, logPrefix, (signal) => this.#update(upstream, signal))
    }
    return this.#lastUpdate
  }

  updateInBackground(upstream: UpstreamRepository): void {
    // The job has logged its failure.
    this.update(upstream).catch(() => {})
  }

  async #update(upstream: UpstreamRepository, signal: AbortSignal): Promise<void> {
    const wasDamaged = this.#isDamaged
    try {
      await this.#deps.updater.update(this.#key, upstream, wasDamaged, signal)
      if (wasDamaged) this.#isDamaged = false
      if (this.#syncedTips.size === MAX_SYNCED) this.#syncedTips.clear()
      this.#syncedTips.add(digestOf(upstream.tips))
      this.#retryDelayMs = 0
    } catch (error) {
      if (wasDamaged && !this.#deps.store.has(this.#key)) this.#isDamaged = false
      this.#syncedTips.clear()
      this.#retryDelayMs = Math.min(2 * this.#retryDelayMs || FIRST_RETRY_MS, MAX_RETRY_MS)
      this.#retryAt = performance.now() + this.#retryDelayMs
      throw error
    }
  }
}

function digestOf(tips: readonly string[]): string {
  const digest = digests.get(tips) ?? createHash('sha256').update(tips.join()).digest('base64')
  digests.set(tips, digest)
  return digest
}
