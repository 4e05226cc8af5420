import { createHash } from 'node:crypto'
import { existsSync } from 'node:fs'
import { stat } from 'node:fs/promises'
import { join } from 'node:path'
import { LRUCache } from 'lru-cache'
import type { Git } from '../../clients/git.js'
import { gitFailure } from '../../clients/git-process.js'
import { decodeText } from '../../core/decode.js'
import { errorCode } from '../../core/errors.js'
import { FileLocks } from '../../core/lock.js'
import type { Logger } from '../../core/logger.js'
import { VERSION } from '../../core/product.js'
import { WorkerClient } from '../../core/worker.js'
import type { MirrorStore } from '../../sources/mirror/mirror-store.js'
import type { Analyser } from './analyser.js'
import { type DeclaringFiles, findDeclaringFiles, parseBlobKey } from './blob-keys.js'
import { LAYOUT, REPLACED } from './database.js'
import { asOutage, isDamage } from './failures.js'
import type { IndexReader } from './reader.js'
import { IndexRoom, NoRoomError } from './room.js'
import type { CommitPlace, IndexWriter, WantedBlob } from './writer.js'

export interface IndexStoreDeps {
  readonly maxFileBytes: number
  readonly maskSecrets: boolean
  readonly fallbackEncodings?: readonly string[]
  readonly cacheFolder: string
  readonly cacheMaxBytes: number
  readonly mirrorStore: MirrorStore
  readonly git: Git
  readonly logger: Logger
}

/** The tokens of varied text take many times its size in memory, on three threads. */
const BATCH_BYTES = 800 * 1024
const BATCH_BLOBS = 500
const BATCHES_AT_ONCE = 3
const MANY_BATCHES = 25
const NO_ROOM_RETRY_MS = 600_000
const LOCK = 'index'

/** The index on disk, behind the threads that read and write it. It is rebuilt rather than mended. */
export class IndexStore {
  readonly #parts: IndexStoreDeps
  readonly #path: string
  readonly #locks: FileLocks
  readonly #reader: WorkerClient<IndexReader>
  readonly #analyser: WorkerClient<Analyser>
  readonly #writer: WorkerClient<IndexWriter>
  readonly #room: IndexRoom
  #started: Promise<void> | undefined
  readonly #withoutRoom = new LRUCache<string, true>({ max: 10_000, ttl: NO_ROOM_RETRY_MS })

  constructor(parts: IndexStoreDeps) {
    const { cacheFolder, maxFileBytes, maskSecrets, fallbackEncodings = [] } = parts
    // What is indexed depends on these, so each combination has a file of its own.
    const variant = createHash('sha256')
      .update(JSON.stringify([LAYOUT, VERSION, maxFileBytes, maskSecrets, fallbackEncodings]))
      .digest('hex')
    this.#parts = parts
    this.#path = join(cacheFolder, 'index', `${variant.slice(0, 12)}.db`)
    this.#locks = new FileLocks(join(cacheFolder, 'locks'))
    this.#reader = new WorkerClient('search/index/reader-worker.js', this.#path)
    this.#writer = new WorkerClient('search/index/writer-worker.js', { path: this.#path, maxFileBytes })
    this.#analyser = new WorkerClient('search/index/analyser-worker.js', { maskSecrets, fallbackEncodings })
    this.#room = new IndexRoom({ ...parts, path: this.#path, writer: this.#writer })
  }

  start(): void {
    this.#started = this.#room.eraseIfOverLimit().catch(() => {})
  }

  /** `undefined` while there is no index. */
  async read<T>(ask: (reader: WorkerClient<IndexReader>) => Promise<T>): Promise<T | undefined> {
    await this.#started
    return this.#orAfresh(async () => (existsSync(this.#path) ? ask(this.#reader) : undefined))
  }

  /** For a while, these are not dropped to make room for others. */
  noteSearched(commits: readonly string[]): void {
    this.#room.noteSearched(commits)
  }

  /** Reads only the blobs that the index lacks. `onProgress` gets the share of those that is done. */
  async add(place: CommitPlace, stop: AbortSignal, onProgress: (share: number) => void): Promise<void> {
    if (this.#withoutRoom.has(place.commit)) throw new NoRoomError()
    await this.#started
    await this.#locks.hold(LOCK, stop, (signal) =>
      this.#orAfresh(() =>
        this.#addCommit(place, signal, onProgress).catch(async (error) => {
          if (!(error instanceof NoRoomError)) throw error
          this.#withoutRoom.set(place.commit, true)
          await this.#room.drop([place.commit], signal)
          throw error
        }),
      ),
    )
  }

  async prune(defaults: readonly string[], stop: AbortSignal): Promise<void> {
    await this.#room.eraseUnusedVariants()
    if (!existsSync(this.#path)) return
    await this.#locks.hold(LOCK, stop, (signal) =>
      this.#orAfresh(async () => {
        await this.#writer.ask(signal, 'prune', defaults)
        await this.#room.enforceLimit(signal)
      }),
    )
  }

  async close(): Promise<void> {
    await Promise.all([this.#reader.stop(), this.#analyser.stop(), this.#writer.stop()])
  }

  async #addCommit(place: CommitPlace, signal: AbortSignal, onProgress: (share: number) => void): Promise<void> {
    const checkGrowth = await this.#room.watchGrowth(place.gitDir, signal)
    const words = ['ls-tree', '-r', '-l', '-z', '--full-tree', place.commit]
    const listing = await this.#parts.git.run(place.gitDir, words, { signal })
    if (!listing) throw gitFailure()
    const declaring = await this.#readDeclaringFiles(place.gitDir, listing, signal)
    const wanted = await this.#writer.ask(signal, 'begin', place.commit, listing, declaring)
    if (!wanted) return
    const batches = inBatches(wanted)
    await this.#addBlobs(place.gitDir, batches, signal, (share) => {
      onProgress(share)
      return checkGrowth()
    })
    await this.#writer.ask(signal, 'finish', place)
    this.noteSearched([place.commit])
    if (!(await this.#room.makeRoom(signal))) throw new NoRoomError()
    // Their heaps have grown, and the search that waited is about to need the memory.
    if (batches.length > MANY_BATCHES) await Promise.all([this.#analyser.stop(), this.#writer.stop()])
  }

  async #readDeclaringFiles(gitDir: string, listing: Buffer, signal: AbortSignal): Promise<DeclaringFiles> {
    const files: [string, string][] = []
    for (const { path, id } of findDeclaringFiles(listing, this.#parts.maxFileBytes)) {
      const blob = await this.#parts.git.read(gitDir, id, signal)
      if (!blob) throw gitFailure()
      files.push([path, decodeText(blob.content)?.text ?? ''])
    }
    return files
  }

  /** Several batches are under way at once, so that git, the analyser and the writer work side by side. */
  async #addBlobs(
    gitDir: string,
    batches: readonly WantedBlob[][],
    signal: AbortSignal,
    afterBatch: (share: number) => Promise<void>,
  ): Promise<void> {
    const waiting = [...batches]
    let done = 0
    const work = async (): Promise<void> => {
      for (let batch = waiting.shift(); batch; batch = waiting.shift()) {
        const analysed = await this.#analyser.ask(
          signal,
          'analyse',
          batch,
          await this.#readBlobs(gitDir, batch, signal),
        )
        await this.#writer.ask(signal, 'add', analysed)
        await afterBatch(++done / batches.length)
      }
    }
    const lanes = Array.from({ length: BATCHES_AT_ONCE }, work)
    try {
      await Promise.all(lanes)
    } finally {
      // After a failure the others must be still before the lock is let go.
      waiting.length = 0
      await Promise.allSettled(lanes)
    }
  }

  async #readBlobs(gitDir: string, blobs: readonly WantedBlob[], signal: AbortSignal): Promise<Buffer> {
    const read = async ({ id, size }: WantedBlob): Promise<Buffer> => {
      const content = (await this.#parts.git.read(gitDir, parseBlobKey(id).id, signal))?.content
      if (content?.length !== size) throw gitFailure()
      return content
    }
    return Buffer.concat(await Promise.all(blobs.map(read)))
  }

  /** Only damage costs the index. Any other failure of SQLite is an outage, and may pass. */
  async #orAfresh<T>(work: () => Promise<T>): Promise<T> {
    const inode = await this.#inode()
    try {
      return await work()
    } catch (error) {
      const isReplaced = errorCode(error) === REPLACED
      const isSound = (): Promise<boolean> => this.#reader.ask(new AbortController().signal, 'isSound')
      if (!isReplaced && !(await isDamage(error, isSound))) throw asOutage(error)
      // Another call may have met the same damage, and begun a new index.
      if (!isReplaced && inode === (await this.#inode())) {
        this.#parts.logger.warn(`The search index is being rebuilt: ${(error as Error).message}`)
        await this.close()
        await this.#room.erase()
      }
      return work().catch((again) => Promise.reject(asOutage(again)))
    }
  }

  async #inode(): Promise<number | undefined> {
    return (await stat(this.#path).catch(() => undefined))?.ino
  }
}

function inBatches(blobs: readonly WantedBlob[]): WantedBlob[][] {
  const batches: WantedBlob[][] = []
  let bytes = Number.POSITIVE_INFINITY
  for (const blob of blobs) {
    if (bytes >= BATCH_BYTES || batches.at(-1)?.length === BATCH_BLOBS) {
      batches.push([])
      bytes = 0
    }
    batches.at(-1)?.push(blob)
    bytes += blob.size
  }
  return batches
}
