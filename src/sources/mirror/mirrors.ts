import { setMaxListeners } from 'node:events'
import { LRUCache } from 'lru-cache'
import type { Git } from '../../clients/git.js'
import { describeCause, GatewayError } from '../../core/errors.js'
import type { Logger } from '../../core/logger.js'
import { Mirror } from './mirror.js'
import { MirrorStore } from './mirror-store.js'
import { MirrorUpdater, type MirrorUpdaterDeps, type UpstreamRepository } from './mirror-updater.js'

type IsReadable = (repositoryId: string, signal: AbortSignal) => Promise<boolean>

const SWEEP_MS = 600_000
const MAX_TRACKED = 10_000

/** The mirrors of one Gitea's repositories, and the background jobs that keep them. */
export class Mirrors {
  readonly git: Git
  readonly #mirrorStore: MirrorStore
  readonly #updater: MirrorUpdater
  readonly #logger: Logger
  readonly #prefix: string
  readonly #tracked = new LRUCache<string, Mirror>({ max: MAX_TRACKED })
  readonly #jobs = new Set<Promise<unknown>>()
  readonly #stop = new AbortController()
  #isReadable: IsReadable = async () => true
  #sweeper: NodeJS.Timeout | undefined

  constructor(parts: MirrorUpdaterDeps, logger: Logger) {
    this.git = parts.git
    this.#mirrorStore = parts.mirrorStore
    this.#updater = new MirrorUpdater(parts)
    this.#logger = logger
    this.#prefix = MirrorStore.prefixFor(parts.gitea.url)
    setMaxListeners(0, this.#stop.signal)
  }

  /** Nothing is cloned until the mirror is read from. */
  of({ repositoryId, fullName }: UpstreamRepository): Mirror {
    const key = this.#prefix + repositoryId
    const known = this.#tracked.get(key)
    if (known) return known
    const mirror = new Mirror(key, this.#mirrorStore, (upstream, isDamaged) =>
      this.#job(`The mirror of ${upstream.fullName} could not be updated`, (stop) =>
        this.#updater.update(key, upstream, isDamaged, stop),
      ),
    )
    this.#tracked.set(key, mirror)
    // An earlier repository of this name is gone.
    this.forget(fullName, key)
    return mirror
  }

  /** Deletes what is kept under a name, once Gitea has confirmed that the bot can no longer read it. */
  forget(fullName: string, exceptKey?: string): void {
    const isNamed = (key: string, name: string): boolean =>
      key !== exceptKey && name.toLowerCase() === fullName.toLowerCase()
    void this.#job('A mirror could not be deleted', (stop) =>
      this.#updater.removeWhere(
        (mirror) => isNamed(mirror.key, mirror.fullName) && this.#isLost(mirror.key, stop),
        stop,
      ),
    )
  }

  /** Now and then deletes the mirrors that nobody asks for and the bot can no longer read. */
  start(isReadable: IsReadable): void {
    this.#isReadable = isReadable
    const sweep = async (stop: AbortSignal): Promise<void> => {
      await this.#updater.tidy()
      await this.#updater.removeWhere(({ key }) => this.#isLost(key, stop), stop)
    }
    const start = (): void => void this.#job('The mirrors could not be checked', sweep)
    this.#sweeper = setInterval(start, SWEEP_MS).unref()
    start()
  }

  async settled(): Promise<void> {
    while (this.#jobs.size > 0) await Promise.all(this.#jobs)
  }

  close(): Promise<void> {
    clearInterval(this.#sweeper)
    this.#stop.abort()
    return this.settled()
  }

  async #isLost(key: string, stop: AbortSignal): Promise<boolean> {
    return key.startsWith(this.#prefix) && !(await this.#isReadable(key.slice(this.#prefix.length), stop))
  }

  /** Gives why the work failed, if it did. */
  #job(failure: string, work: (stop: AbortSignal) => Promise<void>): Promise<string | undefined> {
    const job = work(this.#stop.signal)
      .then(
        () => undefined,
        (error) => {
          const why =
            error instanceof GatewayError
              ? error.message.replace(/\.$/, '')
              : `the cache cannot be used: ${describeCause(error)}`
          if (!this.#stop.signal.aborted) this.#logger.warn(`${failure}: ${why}`)
          return why
        },
      )
      .finally(() => this.#jobs.delete(job))
    this.#jobs.add(job)
    return job
  }
}
