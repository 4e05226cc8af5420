import { createHash } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { finishesWithin } from '../core/abort.js'
import type { DocumentFormat } from '../core/document-formats.js'
import { errorCode } from '../core/errors.js'
import { Semaphore } from '../core/pacing.js'
import { WorkerClient } from '../core/worker.js'
import type { Extraction, Scope } from './extraction.js'
import type { Extractor } from './extractor.js'

export interface DocumentLimits {
  readonly deadlineMs: number
  /** A thread's own limit covers only its heap, not the buffers that a document is unpacked into. */
  readonly maxGrowthBytes: number
}

const LIMITS: DocumentLimits = { deadlineMs: 10_000, maxGrowthBytes: 320 * 1024 * 1024 }
const CHECK_EVERY_MS = 25
const CACHED_CHARS = 8 * 1024 * 1024
/** A busy machine may have caused a failure, so none is kept for long. */
const FAILURE_TTL_MS = 60_000
const OUT_OF_MEMORY = { whyNot: 'it takes too much memory to unpack' }

/** Extracts the text of documents, one at a time. The text is not redacted. */
export class Documents {
  readonly #worker = new WorkerClient<Extractor>('documents/extractor-worker.js')
  readonly #turns = new Semaphore(1)
  readonly #limits: DocumentLimits
  readonly #cache = new LRUCache<string, Extraction>({
    maxSize: CACHED_CHARS,
    sizeCalculation: (found) => 200 + ('text' in found ? found.text.length : 0),
  })

  constructor(limits: Partial<DocumentLimits> = {}) {
    this.#limits = { ...LIMITS, ...limits }
  }

  async extract(
    format: DocumentFormat,
    bytes: Buffer,
    signal: AbortSignal,
    scope: Scope = 'text',
  ): Promise<Extraction> {
    const key = `${format} ${scope} ${createHash('sha256').update(bytes).digest('hex')}`
    const extractOnce = async (): Promise<Extraction> => {
      const found = this.#cache.get(key) ?? (await this.#withinLimits(format, bytes, signal, scope))
      this.#cache.set(key, found, { ttl: 'text' in found ? 0 : FAILURE_TTL_MS })
      return found
    }
    return this.#cache.get(key) ?? this.#turns.run(signal, extractOnce)
  }

  close(): Promise<void> {
    return this.#worker.stop()
  }

  async #withinLimits(format: DocumentFormat, bytes: Buffer, signal: AbortSignal, scope: Scope): Promise<Extraction> {
    const { deadlineMs, maxGrowthBytes } = this.#limits
    const [stopAt, maxBytes] = [performance.now() + deadlineMs, process.memoryUsage.rss() + maxGrowthBytes]
    const work = this.#worker.ask(signal, 'extract', format, new Uint8Array(bytes), scope)
    let isDone = false
    try {
      while (!(await finishesWithin(work, CHECK_EVERY_MS, signal))) {
        if (process.memoryUsage.rss() > maxBytes) return OUT_OF_MEMORY
        if (performance.now() > stopAt) return { whyNot: `it takes more than ${deadlineMs / 1000} s to read` }
      }
      isDone = true
      return await work
    } catch (error) {
      if (errorCode(error) === 'ERR_WORKER_OUT_OF_MEMORY') return OUT_OF_MEMORY
      throw error
    } finally {
      if (!isDone) await this.#worker.stop()
    }
  }
}
