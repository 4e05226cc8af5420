import type { Git } from '../../clients/git.js'
import { LocalFetchError } from '../../clients/git-remote.js'
import { route } from '../../clients/gitea.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { Identity } from '../../core/identity.js'
import type { Locks } from '../../core/lock.js'
import type { GiteaSettings } from '../../core/settings/settings.js'
import { writeCaBundle } from './ca-bundle.js'
import { type MirrorStore, type StoredMirror, sizeOf } from './mirror-store.js'

/** A repository on Gitea, as a lease shows it. */
export interface UpstreamRepository {
  /** The identity that holds the lease. A fetch uses its token. */
  readonly identity: Identity
  readonly repositoryId: string
  readonly fullName: string
  /** The size that Gitea reports, which counts LFS objects and may be out of date. */
  readonly bytes: number
  /** The commits of the refs that the lease lists. */
  readonly tips: readonly string[]
  /** Those of all refs, which may take a request. `undefined` if that fails. */
  allTips(signal: AbortSignal): Promise<readonly string[] | undefined>
  /** Commits that a call is waiting for. A ref that the lease does not list may lead to them. */
  readonly needed?: readonly string[]
}

export interface MirrorUpdaterDeps {
  readonly git: Git
  readonly mirrorStore: MirrorStore
  readonly locks: Locks
  readonly gitea: Pick<GiteaSettings, 'url'>
  readonly maxBytes: number
  /** Called after a mirror is deleted, so that its part of the index can go too. */
  readonly onRemoved: () => void
}

class TooLargeError extends ExternalServiceError {
  constructor() {
    super('the repository is larger than CACHE_MAX_BYTES')
  }
}

const SIZE_CHECK_MS = 500
/** A fetch is tried twice, since one failure may only mean that git was killed. */
const FETCH_TRIES = 2

/** Clones, fetches and deletes mirrors, each under its lock, and keeps them within the cache's size. */
export class MirrorUpdater {
  readonly #deps: MirrorUpdaterDeps

  constructor(deps: MirrorUpdaterDeps) {
    this.#deps = deps
  }

  /** Makes the mirror hold the tips, and the needed commits if a ref leads to them. A damaged one is cloned again. */
  async update(
    key: string,
    upstream: UpstreamRepository,
    isDamaged: () => boolean,
    cancel: AbortSignal,
  ): Promise<void> {
    const { mirrorStore, locks } = this.#deps
    if (!isDamaged() && (await this.#isCurrent(key, upstream, cancel))) return
    await locks.hold(key, cancel, async (signal) => {
      // Another process may have done it while we waited.
      if (!isDamaged() && (await this.#isCurrent(key, upstream, signal))) return
      const isFetched = !isDamaged() && mirrorStore.has(key) && (await this.#fetch(key, upstream, signal))
      if (!isFetched) await this.#clone(key, upstream, signal)
      await this.#evictUntilFits(key)
    })
  }

  /** Waits for each mirror's lock, since an update that is running would otherwise put the mirror back. */
  async removeWhere(
    isUnwanted: (mirror: StoredMirror) => boolean | Promise<boolean>,
    cancel: AbortSignal,
  ): Promise<void> {
    for (const mirror of await this.#deps.mirrorStore.list()) {
      if (await isUnwanted(mirror)) await this.#deps.locks.hold(mirror.key, cancel, () => this.#remove(mirror.key))
    }
  }

  async tidy(): Promise<void> {
    await this.#deps.mirrorStore.clearAbandoned()
    await this.#deps.mirrorStore.peopleUse.clearOld()
    await this.#evictUntilFits('')
  }

  async #isCurrent(
    key: string,
    { tips, needed = [], allTips }: UpstreamRepository,
    signal: AbortSignal,
  ): Promise<boolean> {
    const { git, mirrorStore } = this.#deps
    const holds = async (commits: readonly string[]): Promise<boolean> => {
      for (const id of commits)
        if (!(await git.describe(mirrorStore.gitDir(key), id, signal).catch(() => undefined))) return false
      return true
    }
    if (!mirrorStore.has(key) || !(await holds(tips))) return false
    if (await holds(needed)) return true
    // A fetch brings only what a ref leads to, so it is of no use if no ref has moved.
    const all = await allTips(signal)
    return all !== undefined && holds(all)
  }

  /** Returns false if the fault may lie in the mirror itself. The mirror is deleted only if it has grown too large. */
  async #fetch(key: string, upstream: UpstreamRepository, signal: AbortSignal): Promise<boolean> {
    const { mirrorStore } = this.#deps
    for (let tries = 0; tries < FETCH_TRIES; tries += 1) {
      try {
        await mirrorStore.clearPartialPacks(key)
        await this.#runFetch(mirrorStore.gitDir(key), upstream, signal)
        return true
      } catch (error) {
        await (error instanceof TooLargeError ? this.#remove(key) : mirrorStore.clearPartialPacks(key))
        if (signal.aborted || !(error instanceof LocalFetchError)) throw error
      }
    }
    return false
  }

  /** Clones into a temporary folder, so that nothing is replaced or evicted until the clone is complete. */
  async #clone(key: string, upstream: UpstreamRepository, signal: AbortSignal): Promise<void> {
    const { git, mirrorStore, maxBytes } = this.#deps
    const sizes = { maxBytes, reportedBytes: upstream.bytes }
    if (await mirrorStore.oversized.has(key, sizes)) throw new TooLargeError()
    await mirrorStore.clearTemporary(key)
    const [tip] = upstream.tips
    try {
      const folder = await mirrorStore.createTemporary(key)
      await this.#runFetch(folder, upstream, signal, tip?.length === 64 ? 'sha256' : 'sha1')
      await mirrorStore.install(key, folder)
      git.release(mirrorStore.gitDir(key))
    } catch (error) {
      if (error instanceof TooLargeError) await mirrorStore.oversized.add(key, sizes)
      throw error
    } finally {
      await mirrorStore.clearTemporary(key)
    }
  }

  async #runFetch(
    gitDir: string,
    { fullName, identity }: UpstreamRepository,
    signal: AbortSignal,
    objectFormat?: string,
  ): Promise<void> {
    const { git, mirrorStore, gitea, maxBytes } = this.#deps
    const caFile = gitea.url.startsWith('https:') ? await writeCaBundle(gitDir) : undefined
    const remote = {
      url: `${gitea.url}/${route`${fullName.split('/')}.git`}`,
      token: identity.giteaToken ?? '',
      caFile,
    }
    const tooLarge = new AbortController()
    const watch = setInterval(
      async () => (await sizeOf(gitDir)) > maxBytes && tooLarge.abort(new TooLargeError()),
      SIZE_CHECK_MS,
    )
    try {
      await git.mirror(gitDir, remote, AbortSignal.any([signal, tooLarge.signal]), objectFormat)
    } finally {
      clearInterval(watch)
    }
    if ((await mirrorStore.writeMetadata(gitDir, fullName)) > maxBytes) throw new TooLargeError()
  }

  /** Removes the least recently used mirrors, except `keep` and those that are locked. */
  async #evictUntilFits(keep: string): Promise<void> {
    const { mirrorStore, maxBytes } = this.#deps
    const mirrors = await mirrorStore.list()
    const mirrored = mirrors.reduce((sum, { bytes }) => sum + bytes, 0)
    // The index shrinks with the mirrors, so each is charged its share of it.
    const withIndex = 1 + (await mirrorStore.indexBytes()) / Math.max(mirrored, 1)
    let excess = mirrored * withIndex - maxBytes
    for (const { key, bytes } of mirrors) {
      if (excess > 0 && key !== keep && (await mirrorStore.locks.ifFree(key, () => this.#remove(key))))
        excess -= bytes * withIndex
    }
  }

  async #remove(key: string): Promise<void> {
    await this.#deps.mirrorStore.remove(key)
    this.#deps.git.release(this.#deps.mirrorStore.gitDir(key))
    this.#deps.onRemoved()
  }
}
