import type { MirrorStore } from './mirror-store.js'
import type { UpstreamRepository } from './mirror-updater.js'

/** Gives why it failed, if it did. */
type Update = (upstream: UpstreamRepository, isDamaged: boolean) => Promise<string | undefined>

const FIRST_RETRY_MS = 2000
const LAST_RETRY_MS = 600_000
const REBUILD_PAUSE_MS = 60_000
const USE_MARK_MS = 1000

/** What this process knows of one repository's mirror. However many callers need it, it has one job at a time. */
export class Mirror {
  readonly gitDir: string
  readonly #key: string
  readonly #mirrorStore: MirrorStore
  readonly #update: Update
  #job: Promise<string | undefined> | undefined
  #failure: { readonly why: string; readonly at: number; readonly waitMs: number } | undefined
  #checkedRefs: string | undefined
  #isDamaged = false
  #rebuiltAt = Number.NEGATIVE_INFINITY
  #markedAt = Number.NEGATIVE_INFINITY

  constructor(key: string, mirrorStore: MirrorStore, update: Update) {
    this.gitDir = mirrorStore.gitDir(key)
    this.#key = key
    this.#mirrorStore = mirrorStore
    this.#update = update
  }

  /** Whether there is a mirror to read now. When the refs have moved, it is also brought up to date in the background. */
  use(upstream: UpstreamRepository): boolean {
    const isThere = !this.#isDamaged && this.#mirrorStore.has(this.#key)
    if (!isThere || this.#checkedRefs !== upstream.refsDigest) void this.update(upstream)
    if (isThere && performance.now() - this.#markedAt > USE_MARK_MS) {
      this.#markedAt = performance.now()
      void this.#mirrorStore.markUsed(this.#key)
    }
    return isThere
  }

  /** A failure that comes back on a fresh clone is no damage, and must not cost a clone each time. */
  rebuild(upstream: UpstreamRepository): void {
    if (performance.now() - this.#rebuiltAt < REBUILD_PAUSE_MS) return
    this.#rebuiltAt = performance.now()
    this.#isDamaged = true
    void this.update(upstream)
  }

  /** Joins the running job, or starts one unless the last failed too recently. Gives why it failed, if it did. */
  update(upstream: UpstreamRepository): Promise<string | undefined> {
    const failure = this.#failure
    if (failure && !this.#job && performance.now() < failure.at + failure.waitMs) return Promise.resolve(failure.why)
    this.#job ??= this.#run(upstream)
    return this.#job
  }

  async #run(upstream: UpstreamRepository): Promise<string | undefined> {
    const wasDamaged = this.#isDamaged
    const why = await this.#update(upstream, wasDamaged)
    if (wasDamaged && (why === undefined || !this.#mirrorStore.has(this.#key))) this.#isDamaged = false
    const waitMs = Math.min(2 * (this.#failure?.waitMs ?? FIRST_RETRY_MS / 2), LAST_RETRY_MS)
    this.#failure = why === undefined ? undefined : { why, at: performance.now(), waitMs }
    this.#checkedRefs = why === undefined ? upstream.refsDigest : undefined
    this.#job = undefined
    return why
  }
}
