import { existsSync } from 'node:fs'
import { readdir, rm, stat } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import { LRUCache } from 'lru-cache'
import type { Git } from '../../clients/git.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { WorkerClient } from '../../core/worker.js'
import type { MirrorStore } from '../../sources/mirror/mirror-store.js'
import type { CommitPlace, IndexWriter } from './writer.js'

export interface RoomDeps {
  readonly path: string
  readonly cacheMaxBytes: number
  readonly mirrorStore: MirrorStore
  readonly git: Git
  readonly writer: WorkerClient<IndexWriter>
}

export class NoRoomError extends ExternalServiceError {
  constructor() {
    super('its index does not fit in CACHE_MAX_BYTES')
  }
}

/** What was used this recently stays. Repositories that do not fit together would otherwise push each other out in every search. */
const IDLE_MS = 600_000
const UNUSED_MS = 86_400_000
/** An index with no files in it is larger than this. */
const LEAST_INDEX_BYTES = 64 * 1024

/** Keeps the index and the mirrors together within `CACHE_MAX_BYTES`. Methods that take a signal need the index's lock. */
export class IndexRoom {
  readonly #parts: RoomDeps
  readonly #searched = new LRUCache<string, true>({ max: 10_000, ttl: IDLE_MS })

  constructor(parts: RoomDeps) {
    this.#parts = parts
  }

  noteSearched(commits: readonly string[]): void {
    for (const commit of commits) this.#searched.set(commit, true)
  }

  /** Gives a check that refuses a commit as soon as it would not fit even in an otherwise empty cache. */
  async watchGrowth(gitDir: string, signal: AbortSignal): Promise<() => Promise<void>> {
    const { mirrorStore, cacheMaxBytes, writer } = this.#parts
    const room =
      cacheMaxBytes - ((await mirrorStore.list()).find(({ key }) => mirrorStore.gitDir(key) === gitDir)?.bytes ?? 0)
    if (room < LEAST_INDEX_BYTES) throw new NoRoomError()
    const before = await mirrorStore.indexBytes()
    const isOver = async (): Promise<boolean> => (await mirrorStore.indexBytes()) - before > room
    return async () => {
      if (!(await isOver())) return
      await writer.ask(signal, 'settle')
      if (await isOver()) throw new NoRoomError()
    }
  }

  /** Removes what is idle until the cache is within its limit, and says whether it is. */
  async makeRoom(signal: AbortSignal): Promise<boolean> {
    const { writer } = this.#parts
    const commits = (): Promise<CommitPlace[]> => writer.ask(signal, 'commits')
    const isInUse = ({ commit }: CommitPlace): boolean => this.#searched.has(commit)
    const steps = [
      () => writer.ask(signal, 'settle'),
      () => this.eraseUnusedVariants(IDLE_MS),
      async () =>
        this.#dropUntilFits(
          (await commits()).filter(({ gitDir }) => !existsSync(gitDir)),
          signal,
        ),
      async () => this.#removeIdleMirrors((await commits()).filter(isInUse)),
      async () =>
        this.#dropUntilFits(
          (await commits()).filter((place) => !isInUse(place)),
          signal,
        ),
    ]
    for (const step of steps) {
      if ((await this.#excess()) <= 0) return true
      await step()
    }
    return (await this.#excess()) <= 0
  }

  /** For when a mirror has grown: then commits in use go too. */
  async enforceLimit(signal: AbortSignal): Promise<void> {
    if ((await this.makeRoom(signal)) || !existsSync(this.#parts.path)) return
    await this.#dropUntilFits(await this.#parts.writer.ask(signal, 'commits'), signal)
  }

  /** An index that is left empty goes too. */
  async drop(commits: readonly string[], signal: AbortSignal): Promise<void> {
    const { path, writer } = this.#parts
    if (!existsSync(path)) return
    const held = await writer.ask(signal, 'commits')
    if (held.some(({ commit }) => !commits.includes(commit))) return writer.ask(signal, 'drop', commits)
    await writer.stop()
    await this.erase()
  }

  async erase(): Promise<void> {
    for (const suffix of ['-wal', '-shm', '']) await rm(this.#parts.path + suffix, { force: true })
  }

  /** For a limit that has been lowered since the last start. */
  async eraseIfOverLimit(): Promise<void> {
    const isOver = async (): Promise<boolean> =>
      (await this.#parts.mirrorStore.indexBytes()) > this.#parts.cacheMaxBytes
    if (await isOver()) await this.eraseUnusedVariants(0)
    if (await isOver()) await this.erase()
  }

  /** The indexes of other versions and settings. */
  async eraseUnusedVariants(unusedMs: number = UNUSED_MS): Promise<void> {
    const [folder, own] = [dirname(this.#parts.path), basename(this.#parts.path)]
    for (const name of await readdir(folder).catch(() => [])) {
      const changedAt = (await stat(join(folder, name)).catch(() => undefined))?.mtimeMs ?? 0
      if (!name.startsWith(own) && Date.now() - changedAt >= unusedMs) await rm(join(folder, name), { force: true })
    }
  }

  async #excess(): Promise<number> {
    const { mirrorStore, cacheMaxBytes } = this.#parts
    return (await mirrorStore.indexBytes()) + (await mirrorStore.mirrorBytes()) - cacheMaxBytes
  }

  /** Half at a time, since each drop rewrites the index. */
  async #dropUntilFits(oldestFirst: readonly CommitPlace[], signal: AbortSignal): Promise<void> {
    const left = oldestFirst.map(({ commit }) => commit)
    while (left.length > 0 && (await this.#excess()) > 0)
      await this.drop(left.splice(0, Math.ceil(left.length / 2)), signal)
  }

  async #removeIdleMirrors(inUse: readonly CommitPlace[]): Promise<void> {
    const { mirrorStore, git } = this.#parts
    let excess = await this.#excess()
    for (const { key, bytes, usedAt } of (await mirrorStore.list()).sort((left, right) => left.usedAt - right.usedAt)) {
      const isIdle = Date.now() - usedAt > IDLE_MS && !inUse.some(({ gitDir }) => gitDir === mirrorStore.gitDir(key))
      if (excess <= 0 || !isIdle || !(await mirrorStore.locks.ifFree(key, () => mirrorStore.remove(key)))) continue
      git.release(mirrorStore.gitDir(key))
      excess -= bytes
    }
  }
}
