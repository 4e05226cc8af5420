import { createHash } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import type { Git } from '../../clients/git.js'
import { sleep } from '../../core/abort.js'
import { BackgroundJobs } from '../../core/background-jobs.js'
import type { Logger } from '../../core/logger.js'
import { Mirror, type MirrorDeps } from './mirror.js'
import { MirrorUpdater, type MirrorUpdaterDeps, type UpstreamRepository } from './mirror-updater.js'

type IsReadable = (repositoryId: string, signal: AbortSignal) => Promise<boolean>

const SWEEP_MS = 600_000
const GATHER_MS = 200
const MAX_TRACKED = 50_000

/** The mirrors of one Gitea's repositories, and the background jobs that maintain them. */
export class Mirrors {
  readonly git: Git
  readonly #deps: MirrorDeps
  readonly #keyPrefix: string
  readonly #tracked = new LRUCache<string, Mirror>({ max: MAX_TRACKED })
  /** Names whose mirrors are about to be checked, each with the key of one that is known to be readable. */
  readonly #doubted = new Map<string, string>()
  #passes = 0
  #isReadable: IsReadable = async () => true
  #sweepTimer: NodeJS.Timeout | undefined

  constructor(deps: MirrorUpdaterDeps, logger: Logger) {
    this.git = deps.git
    const jobs = new BackgroundJobs(logger, 'the cache cannot be used')
    this.#deps = { store: deps.mirrorStore, updater: new MirrorUpdater(deps), jobs }
    // Repository ids are only unique within one Gitea.
    this.#keyPrefix = `${createHash('sha256').update(deps.gitea.url).digest('hex').slice(0, 12)}-`
  }

  /** Nothing is cloned until the mirror is read from. */
  of({ repositoryId, fullName, identity }: UpstreamRepository): Mirror {
    const key = this.#keyPrefix + repositoryId
    if (identity.isPerson) this.#deps.store.peopleUse.mark(key)
    const known = this.#tracked.get(key)
    if (known) return known
    const mirror = new Mirror(key, this.#deps)
    this.#tracked.set(key, mirror)
    // A deleted repository of the same name may have left a mirror under another id.
    this.forget(fullName, key)
    return mirror
  }

  /** Deletes the mirrors stored under a name, once Gitea has confirmed that the bot can no longer read them, unless people use them. */
  forget(fullName: string, exceptKey: string = ''): void {
    // A search of all names thousands at once. They share one pass over the mirrors.
    if (this.#doubted.size === 0) {
      const job = `forget ${++this.#passes}`
      this.#deps.jobs.start(job, 'A mirror could not be deleted', (signal) => this.#removeDoubted(signal))
    }
    this.#doubted.set(fullName.toLowerCase(), exceptKey)
  }

  /** Starts a regular sweep, which also finds lost access to repositories that nobody asks for any more. */
  start(isReadable: IsReadable): void {
    const { jobs, updater } = this.#deps
    this.#isReadable = isReadable
    const sweep = (): void =>
      jobs.start('sweep', 'The mirrors could not be checked', async (signal) => {
        await updater.tidy()
        await updater.removeWhere(({ key }) => this.#isAccessLost(key, signal), signal)
      })
    this.#sweepTimer = setInterval(sweep, SWEEP_MS).unref()
    sweep()
  }

  settled(): Promise<void> {
    return this.#deps.jobs.settled()
  }

  close(): Promise<void> {
    clearInterval(this.#sweepTimer)
    return this.#deps.jobs.close()
  }

  async #removeDoubted(signal: AbortSignal): Promise<void> {
    const doubted = await sleep(GATHER_MS, signal)
      .then(() => new Map(this.#doubted))
      .finally(() => this.#doubted.clear())
    await this.#deps.updater.removeWhere(({ key, fullName }) => {
      const exceptKey = doubted.get(fullName.toLowerCase())
      return exceptKey !== undefined && key !== exceptKey && this.#isAccessLost(key, signal)
    }, signal)
  }

  async #isAccessLost(key: string, signal: AbortSignal): Promise<boolean> {
    if (this.#deps.store.peopleUse.isRecent(key)) return false
    return key.startsWith(this.#keyPrefix) && !(await this.#isReadable(key.slice(this.#keyPrefix.length), signal))
  }
}
