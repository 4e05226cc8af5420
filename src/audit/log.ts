import { closeSync } from 'node:fs'
import { describeCause, ExternalServiceError, GatewayError, ValidationError } from '../core/errors.js'
import type { Logger } from '../core/logger.js'
import { ProcessLock } from '../core/process-lock.js'
import { ChainHasher, type ChainHead, formatHead, MAX_CHAIN_FIELDS_BYTES } from './chain.js'
import { ChainedFile, openLogFile } from './chained-file.js'
import { type AuditEntry, MAX_LINE_BYTES } from './entry.js'
import { formatEntry } from './format.js'
import { HeadFile } from './head-file.js'
import { auditSidecarPaths } from './sidecars.js'

export const LOCK_WAIT_MS = 3000
export const HEAD_PERIOD_MS = 60_000
const LOCK_RETRY_MS = 1

interface QueuedEntry {
  readonly formatted: string
  readonly since: number
  readonly resolve: (written: boolean) => void
}

/** Appends chained entries to a JSON Lines file. Once `append` has resolved, the entry outlives the process. */
export class AuditLog {
  readonly path: string
  readonly #logger: Logger
  readonly #hasher: ChainHasher
  readonly #headPath: string
  readonly #lock: ProcessLock
  #timer: NodeJS.Timeout | undefined
  #file: ChainedFile | undefined
  #queue: QueuedEntry[] = []
  #unloggedHead: ChainHead | undefined
  #failing = false

  /** Opens the first of the paths that can be written. */
  static open(paths: readonly string[], logger: Logger, hmacKey?: string): AuditLog {
    const causes: string[] = []
    for (const path of paths) {
      try {
        return new AuditLog(path, logger, new ChainHasher(hmacKey))
      } catch (error) {
        causes.push(`${path} (${causeOf(error)})`)
      }
    }
    throw new ValidationError(
      `AUDIT_LOG_PATH must name a file that can be written, in a folder that can too. Tried ${causes.join(' and ')}.`,
    )
  }

  private constructor(path: string, logger: Logger, hasher: ChainHasher) {
    this.path = path
    this.#logger = logger
    this.#hasher = hasher
    // Each file is opened once now, so that an unusable path is refused at the start.
    closeSync(openLogFile(path))
    const { head, lock } = auditSidecarPaths(path)
    this.#headPath = head
    new HeadFile(head, hasher, 'write').close()
    this.#lock = new ProcessLock(lock)
    this.#lock.tryAcquire()
    this.#lock.release()
  }

  /** Begins the periodic checkpoints. Entries can be appended without them. */
  start(): void {
    this.#timer ??= setInterval(() => this.checkpoint(), HEAD_PERIOD_MS).unref()
  }

  /** Resolves to whether the entry was written. Entries from one turn of the event loop share a lock and a write. */
  append(entry: AuditEntry): Promise<boolean> {
    const formatted = formatEntry(entry)
    if (isTooLong(formatted)) {
      this.#logger.error({ correlation_id: entry.correlation_id }, 'An audit entry is too long, so its call is refused')
      return Promise.resolve(false)
    }
    return new Promise((resolve) => {
      if (this.#queue.push({ formatted, since: performance.now(), resolve }) === 1) setImmediate(() => this.#flush())
    })
  }

  /** Writes the chain's head to the ordinary log, and closes the files. The next entry opens them again. */
  checkpoint(): void {
    if (this.#unloggedHead)
      this.#logger.info({ audit_head: formatHead(this.#unloggedHead) }, 'The head of the audit chain')
    this.#unloggedHead = undefined
    this.#closeFile()
  }

  close(): void {
    clearInterval(this.#timer)
    this.#flush()
    this.checkpoint()
    this.#lock.close()
  }

  #flush(): void {
    if (this.#queue.length === 0) return
    try {
      if (this.#lock.tryAcquire()) this.#writeAndRelease()
      else this.#waitForLock()
    } catch (error) {
      this.#refuse(this.#queue.length, error)
    }
  }

  #writeAndRelease(): void {
    try {
      // This is checked under the lock, so that no process writes to a rotated file once another has begun the next.
      if (!this.#file?.isCurrent()) this.#closeFile()
      this.#file ??= new ChainedFile(this.path, this.#headPath, this.#hasher)
      const { written, failure } = this.#file.append(this.#queue.map(({ formatted }) => formatted))
      if (written > 0) this.#unloggedHead = this.#file.head
      for (const { resolve } of this.#queue.splice(0, written)) resolve(true)
      if (failure) throw failure
      if (this.#failing) this.#logger.info('The audit log can be written again')
      this.#failing = false
    } finally {
      this.#lock.release()
    }
  }

  #waitForLock(): void {
    const now = performance.now()
    const overdue = this.#queue.findLastIndex(({ since }) => now - since >= LOCK_WAIT_MS) + 1
    if (overdue > 0) this.#refuse(overdue, new ExternalServiceError('another process does not let go of its lock'))
    if (this.#queue.length > 0) setTimeout(() => this.#flush(), LOCK_RETRY_MS)
  }

  #refuse(count: number, error: unknown): void {
    if (!this.#failing) this.#logger.error(`The audit log cannot be written, so calls are refused: ${causeOf(error)}`)
    this.#failing = true
    for (const { resolve } of this.#queue.splice(0, count)) resolve(false)
    this.#closeFile()
  }

  #closeFile(): void {
    const file = this.#file
    this.#file = undefined
    file?.close()
  }
}

function isTooLong(formatted: string): boolean {
  const maxBytes = MAX_LINE_BYTES - MAX_CHAIN_FIELDS_BYTES
  return formatted.length * 3 > maxBytes && Buffer.byteLength(formatted) > maxBytes
}

function causeOf(error: unknown): string {
  return error instanceof GatewayError ? error.message : describeCause(error)
}
