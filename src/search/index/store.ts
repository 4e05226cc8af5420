import { createHash } from 'node:crypto'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { LRUCache } from 'lru-cache'
import type { Git } from '../../clients/git.js'
import { gitFailure } from '../../clients/git-process.js'
import { decodeText } from '../../core/decode.js'
import { errorCode } from '../../core/errors.js'
import { FileLocks } from '../../core/lock.js'
import type { Logger } from '../../core/logger.js'
import { VERSION } from '../../core/product.js'
import type { GuardSettings } from '../../core/settings/settings.js'
import { WorkerClient } from '../../core/worker.js'
import { Documents } from '../../documents/documents.js'
import type { MirrorStore } from '../../sources/mirror/mirror-store.js'
import type { Analyser } from './analyser.js'
import { type DeclaringFiles, findDeclaringFiles, parseBlobKey } from './blob-keys.js'
import { inodeOf, LAYOUT, REPLACED } from './database.js'
import { asOutage, isDamage } from './failures.js'
import { IndexQuota, QuotaExceededError } from './quota.js'
import type { IndexReader } from './reader.js'
import type { CommitLocation, IndexWriter, MissingBlob } from './writer.js'

export interface IndexStoreDeps {
  readonly maxFileBytes: number
  readonly guards: Pick<GuardSettings, 'maskSecrets' | 'maskPatterns' | 'maskExceptPaths'>
  readonly fallbackEncodings?: readonly string[]
  readonly cacheFolder: string
  readonly cacheMaxBytes: number
  readonly mirrorStore: MirrorStore
  readonly git: Git
  readonly logger: Logger
}

/** Batches are small, because the tokens of varied text take many times its size in memory, on three threads. */
const BATCH_BYTES = 800 * 1024
const BATCH_BLOBS = 500
const BATCHES_AT_ONCE = 3
const MANY_BATCHES = 25
const OVERSIZED_RETRY_MS = 600_000

/** The index on disk, and the threads that read and write it. A damaged index is rebuilt, never repaired. */
export class IndexStore {
  readonly #deps: IndexStoreDeps
  readonly #path: string
  readonly #locks: FileLocks
  readonly #reader: WorkerClient<IndexReader>
  readonly #analyser: WorkerClient<Analyser>
  readonly #writer: WorkerClient<IndexWriter>
  readonly #quota: IndexQuota
  /** Its own, so that no read waits behind a repository's worth of documents. */
  readonly #documents = new Documents()
  #started: Promise<void> | undefined
  readonly #oversizedCommits = new LRUCache<string, true>({ max: 10_000, ttl: OVERSIZED_RETRY_MS })

  constructor(deps: IndexStoreDeps) {
    const { cacheFolder, maxFileBytes, fallbackEncodings = [] } = deps
    const { maskSecrets, maskPatterns, maskExceptPaths } = deps.guards
    // What is indexed depends on these, so each combination has a file of its own.
    const variant = createHash('sha256')
      .update(
        JSON.stringify([LAYOUT, VERSION, maxFileBytes, maskSecrets, maskPatterns, maskExceptPaths, fallbackEncodings]),
      )
      .digest('hex')
    this.#deps = deps
    this.#path = join(cacheFolder, 'index', `${variant.slice(0, 12)}.db`)
    this.#locks = new FileLocks(join(cacheFolder, 'locks'))
    this.#reader = new WorkerClient('search/index/reader-worker.js', this.#path)
    this.#writer = new WorkerClient('search/index/writer-worker.js', {
      path: this.#path,
      maxFileBytes,
      maskExceptPaths,
    })
    this.#analyser = new WorkerClient('search/index/analyser-worker.js', {
      maskSecrets,
      maskPatterns,
      fallbackEncodings,
    })
    this.#quota = new IndexQuota({ ...deps, path: this.#path, writer: this.#writer })
  }

  start(): void {
    this.#started = this.#quota.eraseIfOverLimit().catch(() => {})
  }

  /** Returns `undefined` while there is no index. */
  async read<T>(ask: (reader: WorkerClient<IndexReader>) => Promise<T>): Promise<T | undefined> {
    await this.#started
    return this.#withRecovery(async () => (existsSync(this.#path) ? ask(this.#reader) : undefined))
  }

  /** Protects these commits from eviction for a while. */
  noteSearched(commits: readonly string[]): void {
    this.#quota.noteSearched(commits)
  }

  /** Indexes a commit, reading only the blobs that are new. `onProgress` gets the share that is done, and is awaited. */
  async add(location: CommitLocation, cancel: AbortSignal, onProgress: (share: number) => unknown): Promise<void> {
    if (this.#oversizedCommits.has(location.commit)) throw new QuotaExceededError()
    await this.#started
    await this.#write(cancel, async (signal) => {
      try {
        await this.#addCommit(location, signal, onProgress)
      } catch (error) {
        if (!(error instanceof QuotaExceededError)) throw error
        this.#oversizedCommits.set(location.commit, true)
        await this.#quota.drop([location.commit], signal)
        throw error
      }
    })
  }

  async prune(defaults: readonly string[], cancel: AbortSignal): Promise<void> {
    await this.#quota.eraseUnusedVariants()
    if (!existsSync(this.#path)) return
    await this.#write(cancel, async (signal) => {
      await this.#writer.ask(signal, 'prune', defaults)
      await this.#quota.enforceLimit(signal)
    })
  }

  /** One short step of compacting, which makes queries faster. Returns whether there is more to do. */
  async compact(cancel: AbortSignal): Promise<boolean> {
    if (!existsSync(this.#path)) return false
    return this.#write(cancel, async (signal) => {
      await this.#writer.ask(signal, 'countTrigrams')
      if (await this.#writer.ask(signal, 'mergeSomeSegments')) return true
      await this.#writer.ask(signal, 'checkpoint')
      return false
    })
  }

  async close(): Promise<void> {
    await Promise.all([this.#reader.stop(), this.#analyser.stop(), this.#writer.stop(), this.#documents.close()])
  }

  #write<T>(cancel: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return this.#locks.hold('index', cancel, (signal) => this.#withRecovery(() => work(signal)))
  }

  async #addCommit(
    location: CommitLocation,
    signal: AbortSignal,
    onProgress: (share: number) => unknown,
  ): Promise<void> {
    const checkGrowth = await this.#quota.watchGrowth(location.gitDir, signal)
    const args = ['ls-tree', '-r', '-l', '-z', '--full-tree', location.commit]
    const listing = await this.#deps.git.run(location.gitDir, args, { signal })
    if (!listing) throw gitFailure()
    const declaring = await this.#readDeclaringFiles(location.gitDir, listing, signal)
    const missing = await this.#writer.ask(signal, 'begin', location.commit, listing, declaring)
    if (!missing) return
    const batches = toBatches(missing)
    await this.#addBlobs(location.gitDir, batches, signal, async (share) => {
      await onProgress(share)
      await checkGrowth()
    })
    await this.#writer.ask(signal, 'finish', location)
    this.noteSearched([location.commit])
    if (!(await this.#quota.evictUntilFits(signal))) throw new QuotaExceededError()
    // Ending the threads frees their grown heaps for the search that has been waiting.
    if (batches.length > MANY_BATCHES)
      await Promise.all([this.#analyser.stop(), this.#writer.stop(), this.#documents.close()])
  }

  async #readDeclaringFiles(gitDir: string, listing: Buffer, signal: AbortSignal): Promise<DeclaringFiles> {
    const files: [string, string][] = []
    for (const { path, id } of findDeclaringFiles(listing, this.#deps.maxFileBytes)) {
      const blob = await this.#deps.git.read(gitDir, id, signal)
      if (!blob) throw gitFailure()
      files.push([path, decodeText(blob.content)?.text ?? ''])
    }
    return files
  }

  /** Several batches are under way at once, so that git, the analyser and the writer work side by side. */
  async #addBlobs(
    gitDir: string,
    batches: readonly MissingBlob[][],
    signal: AbortSignal,
    afterBatch: (share: number) => Promise<void>,
  ): Promise<void> {
    const queue = [...batches]
    let done = 0
    const work = async (): Promise<void> => {
      for (let batch = queue.shift(); batch; batch = queue.shift()) {
        const contents = await this.#readBlobs(gitDir, batch, signal)
        const documents = await this.#extractDocuments(batch, contents, signal)
        const analysed = await this.#analyser.ask(signal, 'analyse', batch, Buffer.concat(contents), documents)
        await this.#writer.ask(signal, 'add', analysed)
        await afterBatch(++done / batches.length)
      }
    }
    const loops = Array.from({ length: BATCHES_AT_ONCE }, work)
    try {
      await Promise.all(loops)
    } finally {
      // After one loop fails, the others must finish before the lock is released.
      queue.length = 0
      await Promise.allSettled(loops)
    }
  }

  async #readBlobs(gitDir: string, blobs: readonly MissingBlob[], signal: AbortSignal): Promise<Buffer[]> {
    const read = async ({ id, size }: MissingBlob): Promise<Buffer> => {
      const content = (await this.#deps.git.read(gitDir, parseBlobKey(id).id, signal))?.content
      if (content?.length !== size) throw gitFailure()
      return content
    }
    return Promise.all(blobs.map(read))
  }

  async #extractDocuments(
    blobs: readonly MissingBlob[],
    contents: readonly Buffer[],
    signal: AbortSignal,
  ): Promise<Map<string, string>> {
    const texts = new Map<string, string>()
    for (const [index, { id }] of blobs.entries()) {
      const [{ format }, content] = [parseBlobKey(id), contents[index]]
      const found = format && content && (await this.#documents.extract(format, content, signal))
      if (found && 'text' in found) texts.set(id, found.text)
    }
    return texts
  }

  /** Retries the work on a new index if the old one is damaged or was replaced. Other failures are reported as outages. */
  async #withRecovery<T>(work: () => Promise<T>): Promise<T> {
    const inode = inodeOf(this.#path)
    try {
      return await work()
    } catch (error) {
      const isReplaced = errorCode(error) === REPLACED
      const isIntact = (): Promise<boolean> => this.#reader.ask(new AbortController().signal, 'isIntact')
      if (!isReplaced && !(await isDamage(error, isIntact))) throw asOutage(error)
      // Another call may have met the same damage, and begun a new index.
      if (!isReplaced && inode === inodeOf(this.#path)) {
        this.#deps.logger.warn(`The search index is being rebuilt: ${(error as Error).message}`)
        await this.close()
        await this.#quota.erase()
      }
      return work().catch((again) => Promise.reject(asOutage(again)))
    }
  }
}

function toBatches(blobs: readonly MissingBlob[]): MissingBlob[][] {
  const batches: MissingBlob[][] = []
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
