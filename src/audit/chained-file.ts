import { closeSync, fstatSync, mkdirSync, openSync, statSync, writeSync } from 'node:fs'
import { dirname } from 'node:path'
import { ValidationError } from '../core/errors.js'
import { type ChainHasher, type ChainHead, GENESIS } from './chain.js'
import type { AuditEntry } from './entry.js'
import { formatEntry } from './format.js'
import { HeadFile } from './head-file.js'
import { HEAD_LOST_REASON, PARTIAL_LINE_REASON, PartialLinesDigest } from './partial-lines.js'
import { headOfRotated, readTail } from './tail.js'

/** These paths look like regular files when output is redirected to one, so they are refused by name. */
const STANDARD_STREAM = /^\/dev\/(std(in|out|err)$|fd\/)|^\/proc\//

export function openLogFile(path: string): number {
  mkdirSync(dirname(path), { recursive: true, mode: 0o750 })
  if (STANDARD_STREAM.test(path) || statSync(path, { throwIfNoEntry: false })?.isFile() === false)
    throw new ValidationError('it is not a regular file, and the chain needs one to read back')
  return openSync(path, 'a+', 0o640)
}

/** An open log file, with the head of its chain. It must be created and used only under the log's lock. */
export class ChainedFile {
  readonly #path: string
  readonly #hasher: ChainHasher
  readonly #file: number
  readonly #inode: number
  readonly #headFile: HeadFile
  #size: number
  #hasNoEntries: boolean
  #head: ChainHead
  /** What must be written before the next entry, to repair the end of the file after a crash. */
  #repairs: { readonly newline: string; readonly entries: readonly string[] } | undefined

  constructor(path: string, headPath: string, hasher: ChainHasher) {
    this.#path = path
    this.#hasher = hasher
    this.#file = openLogFile(path)
    let headFile: HeadFile | undefined
    try {
      headFile = new HeadFile(headPath, hasher, 'write')
      const { ino, size } = fstatSync(this.#file)
      const tail = readTail(this.#file, size)
      const stored = headFile.read()
      const last = tail.head ?? headOfRotated(path) ?? GENESIS
      // The log is ahead of the head file after a crash between the two writes. If it is behind, it was truncated, and
      // continuing from the head file keeps that visible.
      this.#head = stored && stored.seq >= last.seq ? stored : last
      const entries = repairEntries(tail.partialLines, this.#head.seq > 0 && !stored?.authentic)
      this.#repairs = { newline: tail.lacksNewline ? '\n' : '', entries: entries.map(formatEntry) }
      this.#headFile = headFile
      this.#inode = ino
      this.#size = size
      this.#hasNoEntries = tail.hasNoEntries
    } catch (error) {
      headFile?.close()
      closeSync(this.#file)
      throw error
    }
  }

  get head(): ChainHead {
    return this.#head
  }

  /** False once the file has been rotated, or written by another process. */
  isCurrent(): boolean {
    const now = statSync(this.#path, { throwIfNoEntry: false })
    return now?.ino === this.#inode && now.size === this.#size && this.#headFile.isAsWritten()
  }

  /** Returns how many of the entries were written. After a failure, close this object and create another. */
  append(entries: readonly string[]): { written: number; failure?: unknown } {
    const repairs = this.#repairs?.entries ?? []
    let text = this.#repairs?.newline ?? ''
    this.#repairs = undefined
    const heads: ChainHead[] = []
    for (const entry of [...repairs, ...entries]) {
      const { line, head } = this.#hasher.chainEntry(entry, heads.at(-1) ?? this.#head, this.#hasNoEntries)
      this.#hasNoEntries = false
      text += line
      heads.push(head)
    }
    const bytes = Buffer.from(text)
    let done = 0
    let failure: unknown
    try {
      while (done < bytes.length) done += writeSync(this.#file, bytes, done)
    } catch (error) {
      failure = error
    }
    this.#size += done
    const complete = failure ? countCompleteLines(bytes, done) : heads.length
    if (complete > 0) this.#advance(heads[complete - 1] ?? this.#head)
    return { written: Math.max(0, complete - repairs.length), failure }
  }

  close(): void {
    closeSync(this.#file)
    this.#headFile.close()
  }

  #advance(head: ChainHead): void {
    this.#head = head
    try {
      this.#headFile.write(head)
    } catch {
      // The entries are in the log, and the next writer takes the head from there.
    }
  }
}

function repairEntries(partialLines: readonly Buffer[], headLost: boolean): AuditEntry[] {
  const entries: AuditEntry[] = []
  if (partialLines.length > 0) {
    const digest = new PartialLinesDigest()
    for (const line of partialLines) digest.add(line)
    const details = { lines: digest.lines, sha256: digest.finish() }
    entries.push({ event: 'security_event', reason: PARTIAL_LINE_REASON, details })
  }
  if (headLost) entries.push({ event: 'security_event', reason: HEAD_LOST_REASON })
  return entries
}

/** Counts a line that lacks only its newline too. A newline in the first byte ends an earlier line. */
function countCompleteLines(bytes: Buffer, length: number): number {
  let count = 0
  for (let at = bytes.indexOf('\n', 1); at !== -1 && at <= length; at = bytes.indexOf('\n', at + 1)) count += 1
  return count
}
