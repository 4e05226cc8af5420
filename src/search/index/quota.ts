import { existsSync } from 'node:fs'
import { readdir, rm, stat } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import { LRUCache } from 'lru-cache'
import type { Git } from '../../clients/git.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { WorkerClient } from '../../core/worker.js'
import type { MirrorStore } from '../../sources/mirror/mirror-store.js'
import type { CommitLocation, IndexWriter } from './writer.js'

export interface IndexQuotaDeps {
  readonly path: string
  readonly cacheMaxBytes: number
  readonly mirrorStore: MirrorStore
  readonly git: Git
  readonly writer: WorkerClient<IndexWriter>
}

export class QuotaExceededError extends ExternalServiceError {
  constructor() {
    super('its index does not fit in CACHE_MAX_BYTES')
  }
}

/** Anything used this recently stays, or repositories that do not fit together would evict each other on every search. */
const IDLE_MS = 600_000
const UNUSED_MS = 86_400_000
/** Even an index with no files in it is larger than this. */
const MIN_INDEX_BYTES = 64 * 1024

/** Keeps the index and the mirrors within `CACHE_MAX_BYTES`. Methods that take a signal need the index's lock. */
export class IndexQuota {
  readonly #deps: IndexQuotaDeps
  readonly #searched = new LRUCache<string, true>({ max: 10_000, ttl: IDLE_MS })

  constructor(deps: IndexQuotaDeps) {
    this.#deps = deps
  }

  noteSearched(commits: readonly string[]): void {
    for (const commit of commits) this.#searched.set(commit, true)
  }

  /** Returns a check that throws as soon as a commit would not fit even in an otherwise empty cache. */
  async watchGrowth(gitDir: string, signal: AbortSignal): Promise<() => Promise<void>> {
    const { mirrorStore, cacheMaxBytes, writer } = this.#deps
    const available =
      cacheMaxBytes - ((await mirrorStore.list()).find(({ key }) => mirrorStore.gitDir(key) === gitDir)?.bytes ?? 0)
    if (available < MIN_INDEX_BYTES) throw new QuotaExceededError()
    const before = await mirrorStore.indexBytes()
    const isOver = async (): Promise<boolean> => (await mirrorStore.indexBytes()) - before > available
    return async () => {
      if (!(await isOver())) return
      await writer.ask(signal, 'checkpoint')
      if (await isOver()) throw new QuotaExceededError()
    }
  }

  /** Removes what is idle until the cache is within its limit, and says whether it is. */
  async evictUntilFits(signal: AbortSignal): Promise<boolean> {
    const { writer } = this.#deps
    const commits = (): Promise<CommitLocation[]> => writer.ask(signal, 'commits')
    const isInUse = ({ commit }: CommitLocation): boolean => this.#searched.has(commit)
    const dropWhere = async (isDroppable: (location: CommitLocation) => boolean): Promise<void> =>
      this.#dropUntilFits((await commits()).filter(isDroppable), signal)
    const steps = [
      () => writer.ask(signal, 'checkpoint'),
      () => this.eraseUnusedVariants(IDLE_MS),
      () => dropWhere(({ gitDir }) => !existsSync(gitDir)),
      async () => this.#removeIdleMirrors((await commits()).filter(isInUse)),
      () => dropWhere((location) => !isInUse(location)),
    ]
    for (const step of steps) {
      if ((await this.#excessBytes()) <= 0) return true
      await step()
    }
    return (await this.#excessBytes()) <= 0
  }

  /** Also evicts commits that are in use if it must, as after a mirror has grown. */
  async enforceLimit(signal: AbortSignal): Promise<void> {
    if ((await this.evictUntilFits(signal)) || !existsSync(this.#deps.path)) return
    await this.#dropUntilFits(await this.#deps.writer.ask(signal, 'commits'), signal)
  }

  /** Drops the commits, and deletes the index's file if no others remain. */
  async drop(commits: readonly string[], signal: AbortSignal): Promise<void> {
    const { path, writer } = this.#deps
    if (!existsSync(path)) return
    const indexed = await writer.ask(signal, 'commits')
    if (indexed.some(({ commit }) => !commits.includes(commit))) return writer.ask(signal, 'drop', commits)
    await writer.stop()
    await this.erase()
  }

  async erase(): Promise<void> {
    for (const suffix of ['-wal', '-shm', '']) await rm(this.#deps.path + suffix, { force: true })
  }

  /** Applies a limit that has been lowered since the last start. */
  async eraseIfOverLimit(): Promise<void> {
    const isOver = async (): Promise<boolean> => (await this.#deps.mirrorStore.indexBytes()) > this.#deps.cacheMaxBytes
    if (await isOver()) await this.eraseUnusedVariants(0)
    if (await isOver()) await this.erase()
  }

  /** Deletes the index files of other versions and settings, if they have not changed for `unusedMs`. */
  async eraseUnusedVariants(unusedMs: number = UNUSED_MS): Promise<void> {
    const [folder, own] = [dirname(this.#deps.path), basename(this.#deps.path)]
    for (const name of await readdir(folder).catch(() => [])) {
      const changedAt = (await stat(join(folder, name)).catch(() => undefined))?.mtimeMs ?? 0
      if (!name.startsWith(own) && Date.now() - changedAt >= unusedMs) await rm(join(folder, name), { force: true })
    }
  }

  async #excessBytes(): Promise<number> {
    const { mirrorStore, cacheMaxBytes } = this.#deps
    return (await mirrorStore.indexBytes()) + (await mirrorStore.mirrorBytes()) - cacheMaxBytes
  }

  /** Drops half of the remaining commits at a time, since each drop rewrites the index. */
  async #dropUntilFits(oldestFirst: readonly CommitLocation[], signal: AbortSignal): Promise<void> {
    const left = oldestFirst.map(({ commit }) => commit)
    while (left.length > 0 && (await this.#excessBytes()) > 0)
      await this.drop(left.splice(0, Math.ceil(left.length / 2)), signal)
  }

  async #removeIdleMirrors(inUse: readonly CommitLocation[]): Promise<void> {
    const { mirrorStore, git } = this.#deps
    let excess = await this.#excessBytes()
    for (const { key, bytes, usedAt } of await mirrorStore.list()) {
      const isIdle = Date.now() - usedAt > IDLE_MS && !inUse.some(({ gitDir }) => gitDir === mirrorStore.gitDir(key))
      if (excess <= 0 || !isIdle || !(await mirrorStore.locks.ifFree(key, () => mirrorStore.remove(key)))) continue
      git.release(mirrorStore.gitDir(key))
      excess -= bytes
    }
  }
}
