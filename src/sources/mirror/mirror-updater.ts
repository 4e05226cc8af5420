import type { Git } from '../../clients/git.js'
import { FetchError } from '../../clients/git-remote.js'
import { route } from '../../clients/gitea.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { Identity } from '../../core/identity.js'
import type { Locks } from '../../core/lock.js'
import type { GiteaSettings } from '../../core/settings/settings.js'
import type { Refs } from '../host.js'
import { writeCaBundle } from './ca-bundle.js'
import { type MirrorStore, type StoredMirror, sizeOf } from './mirror-store.js'

/** A repository on Gitea, as a lease shows it. */
export interface UpstreamRepository {
  /** Whose lease this is, and whose token a fetch uses. */
  readonly identity: Identity
  readonly repositoryId: string
  readonly fullName: string
  /** Gitea's figure, which counts LFS objects and may be out of date. */
  readonly bytes: number
  readonly refs: Refs
  /** Changes when any ref does. */
  readonly refsDigest: string
}

export interface MirrorUpdaterDeps {
  readonly git: Git
  readonly mirrorStore: MirrorStore
  readonly locks: Locks
  readonly gitea: Pick<GiteaSettings, 'url'>
  readonly maxBytes: number
  /** So that what was derived from a mirror can go with it. */
  readonly onRemoved: () => void
}

export class TooLargeError extends ExternalServiceError {
  constructor() {
    super('the repository is larger than CACHE_MAX_BYTES')
  }
}

const SIZE_CHECK_MS = 500
/** One failure may be a git that was killed. */
const FETCH_TRIES = 2

/** Does the slow work on mirrors, each under its lock, and keeps them within the cache's size. */
export class MirrorUpdater {
  readonly #parts: MirrorUpdaterDeps

  constructor(parts: MirrorUpdaterDeps) {
    this.#parts = parts
  }

  /** Makes the mirror hold every commit that the refs point to. `isDamaged` builds it anew. */
  async update(key: string, upstream: UpstreamRepository, isDamaged: boolean, stop: AbortSignal): Promise<void> {
    const { mirrorStore, locks } = this.#parts
    if (!isDamaged && (await this.#isCurrent(key, upstream, stop))) return
    await locks.hold(key, stop, async (signal) => {
      // Another process may have done it while we waited.
      if (!isDamaged && (await this.#isCurrent(key, upstream, signal))) return
      const isFetched = !isDamaged && mirrorStore.has(key) && (await this.#fetch(key, upstream, signal))
      if (!isFetched) await this.#clone(key, upstream, signal)
      await this.#makeRoom(key)
    })
  }

  /** Waits for any work on them, which would otherwise put them back. */
  async removeWhere(
    isUnwanted: (mirror: StoredMirror) => boolean | Promise<boolean>,
    stop: AbortSignal,
  ): Promise<void> {
    for (const mirror of await this.#parts.mirrorStore.list()) {
      if (await isUnwanted(mirror)) await this.#parts.locks.hold(mirror.key, stop, () => this.#remove(mirror.key))
    }
  }

  async tidy(): Promise<void> {
    await this.#parts.mirrorStore.clearAbandonedWork()
    await this.#makeRoom('')
  }

  async #isCurrent(key: string, { refs }: UpstreamRepository, signal: AbortSignal): Promise<boolean> {
    const { git, mirrorStore } = this.#parts
    if (!mirrorStore.has(key)) return false
    for (const id of new Set([...refs.values()].map((target) => target.id))) {
      if (!(await git.describe(mirrorStore.gitDir(key), id, signal).catch(() => undefined))) return false
    }
    return true
  }

  /** False if the fault may lie in the mirror. Only its size is a reason to delete it here. */
  async #fetch(key: string, upstream: UpstreamRepository, signal: AbortSignal): Promise<boolean> {
    const { mirrorStore } = this.#parts
    for (let tries = 0; tries < FETCH_TRIES; tries += 1) {
      try {
        await mirrorStore.clearPartialPacks(key)
        await this.#transfer(mirrorStore.gitDir(key), upstream, signal)
        return true
      } catch (error) {
        await (error instanceof TooLargeError ? this.#remove(key) : mirrorStore.clearPartialPacks(key))
        if (signal.aborted || !(error instanceof FetchError && error.fault === 'local')) throw error
      }
    }
    return false
  }

  /** Nothing gives way to a clone until it is whole, neither an earlier mirror of it nor those of others. */
  async #clone(key: string, upstream: UpstreamRepository, signal: AbortSignal): Promise<void> {
    const { git, mirrorStore, maxBytes } = this.#parts
    const sizes = { maxBytes, reportedBytes: upstream.bytes }
    if (await mirrorStore.oversized.has(key, sizes)) throw new TooLargeError()
    await mirrorStore.clearWork(key)
    const [tip] = upstream.refs.values()
    try {
      const folder = await mirrorStore.workFolder(key)
      await this.#transfer(folder, upstream, signal, tip?.id.length === 64 ? 'sha256' : 'sha1')
      await mirrorStore.install(key, folder)
      git.release(mirrorStore.gitDir(key))
    } catch (error) {
      if (error instanceof TooLargeError) await mirrorStore.oversized.add(key, sizes)
      throw error
    } finally {
      await mirrorStore.clearWork(key)
    }
  }

  async #transfer(
    gitDir: string,
    { fullName, identity }: UpstreamRepository,
    signal: AbortSignal,
    objectFormat?: string,
  ): Promise<void> {
    const { git, mirrorStore, gitea, maxBytes } = this.#parts
    const caFile = gitea.url.startsWith('https:') ? await writeCaBundle(gitDir) : undefined
    const remote = { url: `${gitea.url}/${route`${fullName.split('/')}.git`}`, token: identity.giteaToken, caFile }
    const outgrown = new AbortController()
    const watch = setInterval(
      async () => (await sizeOf(gitDir)) > maxBytes && outgrown.abort(new TooLargeError()),
      SIZE_CHECK_MS,
    )
    try {
      await git.mirror(gitDir, remote, AbortSignal.any([signal, outgrown.signal]), objectFormat)
    } finally {
      clearInterval(watch)
    }
    if ((await mirrorStore.label(gitDir, fullName)) > maxBytes) throw new TooLargeError()
  }

  /** Removes the least recently used, except `keep` and those being worked on. */
  async #makeRoom(keep: string): Promise<void> {
    const { mirrorStore, maxBytes } = this.#parts
    const mirrors = (await mirrorStore.list()).sort((left, right) => left.usedAt - right.usedAt)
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
    await this.#parts.mirrorStore.remove(key)
    this.#parts.git.release(this.#parts.mirrorStore.gitDir(key))
    this.#parts.onRemoved()
  }
}
