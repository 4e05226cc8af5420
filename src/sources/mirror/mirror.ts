import { createHash } from 'node:crypto'
import type { BackgroundJobs } from '../../core/background-jobs.js'
import type { MirrorStore } from './mirror-store.js'
import type { MirrorUpdater, UpstreamRepository } from './mirror-updater.js'

export interface MirrorDeps {
  readonly store: MirrorStore
  readonly updater: MirrorUpdater
  readonly jobs: BackgroundJobs
}

interface Failure {
  readonly update: Promise<void>
  readonly delayMs: number
  readonly retryAt: number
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
  /** By identity: an update may have failed for its token alone, which must not hold up anybody else's. */
  readonly #failures = new Map<string, Failure>()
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

  /** Joins the identity's running update, or starts one. For a while after a failure, it rejects with that instead. */
  update(upstream: UpstreamRepository): Promise<void> {
    const { id } = upstream.identity
    const failure = this.#failures.get(id)
    if (failure && performance.now() < failure.retryAt) return failure.update
    const logPrefix = `The mirror of ${upstream.fullName} could not be updated`
    const update: Promise<void> = this.#deps.jobs.run(`${this.#key} ${id}`, logPrefix, async (signal) => {
      try {
        await this.#update(upstream, signal)
        this.#failures.clear()
      } catch (error) {
        const delayMs = Math.min(2 * (failure?.delayMs ?? 0) || FIRST_RETRY_MS, MAX_RETRY_MS)
        this.#failures.set(id, { update, delayMs, retryAt: performance.now() + delayMs })
        throw error
      }
    })
    return update
  }

  updateInBackground(upstream: UpstreamRepository): void {
    // The job has logged its failure.
    this.update(upstream).catch(() => {})
  }

  async #update(upstream: UpstreamRepository, signal: AbortSignal): Promise<void> {
    const wasDamaged = this.#isDamaged
    try {
      // Another identity's update may mend it while this one waits for the lock.
      await this.#deps.updater.update(this.#key, upstream, () => wasDamaged && this.#isDamaged, signal)
      if (wasDamaged) this.#isDamaged = false
      if (this.#syncedTips.size === MAX_SYNCED) this.#syncedTips.clear()
      this.#syncedTips.add(digestOf(upstream.tips))
    } catch (error) {
      if (wasDamaged && !this.#deps.store.has(this.#key)) this.#isDamaged = false
      this.#syncedTips.clear()
      throw error
    }
  }
}

function digestOf(tips: readonly string[]): string {
  const digest = digests.get(tips) ?? createHash('sha256').update(tips.join()).digest('base64')
  digests.set(tips, digest)
  return digest
}
