import type { Git } from '../../clients/git.js'
import { FetchError } from '../../clients/git-remote.js'
import { route } from '../../clients/gitea.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { Locks } from '../../core/lock.js'
import type { GiteaSettings } from '../../core/settings/settings.js'
import type { Refs } from '../host.js'
import { writeCaBundle } from './ca-bundle.js'
import { type Shelf, type Shelved, sizeOf } from './shelf.js'

/** A repository on Gitea, as a lease shows it. */
export interface Original {
  readonly repositoryId: string
  readonly fullName: string
  /** Gitea's figure, which counts LFS objects and may be out of date. */
  readonly bytes: number
  readonly refs: Refs
  /** Changes when any ref does. */
  readonly refsDigest: string
}

export interface WorkshopParts {
  readonly git: Git
  readonly shelf: Shelf
  readonly locks: Locks
  readonly gitea: GiteaSettings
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
export class Workshop {
  readonly #parts: WorkshopParts

  constructor(parts: WorkshopParts) {
    this.#parts = parts
  }

  /** Makes the mirror hold every commit that the refs point to. `isDamaged` builds it anew. */
  async update(key: string, original: Original, isDamaged: boolean, stop: AbortSignal): Promise<void> {
    const { shelf, locks } = this.#parts
    if (!isDamaged && (await this.#isCurrent(key, original, stop))) return
    await locks.hold(key, stop, async (signal) => {
      // Another process may have done it while we waited.
      if (!isDamaged && (await this.#isCurrent(key, original, signal))) return
      const isFetched = !isDamaged && shelf.has(key) && (await this.#fetch(key, original, signal))
      if (!isFetched) await this.#clone(key, original, signal)
      await this.#makeRoom(key)
    })
  }

  /** Waits for any work on them, which would otherwise put them back. */
  async removeWhere(isUnwanted: (mirror: Shelved) => boolean | Promise<boolean>, stop: AbortSignal): Promise<void> {
    for (const mirror of await this.#parts.shelf.list()) {
      if (await isUnwanted(mirror)) await this.#parts.locks.hold(mirror.key, stop, () => this.#remove(mirror.key))
    }
  }

  async tidy(): Promise<void> {
    await this.#parts.shelf.clearAbandonedWork()
    await this.#makeRoom('')
  }

  async #isCurrent(key: string, { refs }: Original, signal: AbortSignal): Promise<boolean> {
    const { git, shelf } = this.#parts
    if (!shelf.has(key)) return false
    for (const id of new Set([...refs.values()].map((target) => target.id))) {
      if (!(await git.describe(shelf.gitDir(key), id, signal).catch(() => undefined))) return false
    }
    return true
  }

  /** False if the fault may lie in the mirror. Only its size is a reason to delete it here. */
  async #fetch(key: string, original: Original, signal: AbortSignal): Promise<boolean> {
    const { shelf } = this.#parts
    for (let tries = 0; tries < FETCH_TRIES; tries += 1) {
      try {
        await shelf.clearPartialPacks(key)
        await this.#transfer(shelf.gitDir(key), original, signal)
        return true
      } catch (error) {
        await (error instanceof TooLargeError ? this.#remove(key) : shelf.clearPartialPacks(key))
        if (signal.aborted || !(error instanceof FetchError && error.fault === 'local')) throw error
      }
    }
    return false
  }

  /** Nothing gives way to a clone until it is whole, neither an earlier mirror of it nor those of others. */
  async #clone(key: string, original: Original, signal: AbortSignal): Promise<void> {
    const { git, shelf, maxBytes } = this.#parts
    const sizes = { maxBytes, reportedBytes: original.bytes }
    if (await shelf.oversized.has(key, sizes)) throw new TooLargeError()
    await shelf.clearWork(key)
    const [tip] = original.refs.values()
    try {
      const folder = await shelf.workFolder(key)
      await this.#transfer(folder, original, signal, tip?.id.length === 64 ? 'sha256' : 'sha1')
      await shelf.install(key, folder)
      git.release(shelf.gitDir(key))
    } catch (error) {
      if (error instanceof TooLargeError) await shelf.oversized.add(key, sizes)
      throw error
    } finally {
      await shelf.clearWork(key)
    }
  }

  async #transfer(gitDir: string, { fullName }: Original, signal: AbortSignal, objectFormat?: string): Promise<void> {
    const { git, shelf, gitea, maxBytes } = this.#parts
    const caFile = gitea.url.startsWith('https:') ? await writeCaBundle(gitDir) : undefined
    const remote = { url: `${gitea.url}/${route`${fullName.split('/')}.git`}`, token: gitea.token, caFile }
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
    if ((await shelf.label(gitDir, fullName)) > maxBytes) throw new TooLargeError()
  }

  /** Removes the least recently used, except `keep` and those being worked on. */
  async #makeRoom(keep: string): Promise<void> {
    const { shelf, maxBytes } = this.#parts
    const mirrors = (await shelf.list()).sort((left, right) => left.usedAt - right.usedAt)
    const mirrored = mirrors.reduce((sum, { bytes }) => sum + bytes, 0)
    // The index shrinks with the mirrors, so each is charged its share of it.
    const withIndex = 1 + (await shelf.indexBytes()) / Math.max(mirrored, 1)
    let excess = mirrored * withIndex - maxBytes
    for (const { key, bytes } of mirrors) {
      if (excess > 0 && key !== keep && (await shelf.locks.ifFree(key, () => this.#remove(key))))
        excess -= bytes * withIndex
    }
  }

  async #remove(key: string): Promise<void> {
    await this.#parts.shelf.remove(key)
    this.#parts.git.release(this.#parts.shelf.gitDir(key))
    this.#parts.onRemoved()
  }
}
