import type { ChildProcessWithoutNullStreams } from 'node:child_process'
import { gitFailure, spawnGit } from './git-process.js'

export interface GitObject {
  readonly id: string
  readonly type: string
  readonly size: number
  /** Empty with `--batch-check`, which asks only for the type and size. */
  readonly content: Buffer
}

export type BatchMode = '--batch' | '--batch-check'

interface Waiter {
  readonly resolve: (object: GitObject | undefined) => void
  readonly reject: (error: Error) => void
}

/** One long-lived `git cat-file` process. It answers queries in order, and exits when its input ends. */
export class GitBatch {
  readonly #child: ChildProcessWithoutNullStreams
  readonly #withContent: boolean
  readonly #waiters: Waiter[] = []
  #chunks: Buffer[] = []
  #bytesBuffered = 0
  #bytesNeeded = 0
  #ended = false

  constructor(gitDir: string, mode: BatchMode) {
    this.#withContent = mode === '--batch'
    this.#child = spawnGit(gitDir, ['cat-file', mode])
    this.#child.stderr.resume()
    this.#child.stdout.on('data', (chunk: Buffer) => this.#receive(chunk))
    this.#child.on('error', (error) => this.#fail(gitFailure(error)))
    this.#child.on('close', () => this.#fail(gitFailure()))
  }

  get ended(): boolean {
    return this.#ended
  }

  query(name: string): Promise<GitObject | undefined> {
    // A line break would make two queries of one, and shift every later reply.
    if (/[\r\n\0]/.test(name)) return Promise.resolve(undefined)
    return new Promise((resolve, reject) => {
      this.#waiters.push({ resolve, reject })
      this.#child.stdin.write(`${name}\n`)
    })
  }

  /** Queries that were already sent are still answered. */
  end(): void {
    this.#ended = true
    this.#child.stdin.end()
  }

  #receive(chunk: Buffer): void {
    this.#chunks.push(chunk)
    this.#bytesBuffered += chunk.length
    if (this.#bytesBuffered < this.#bytesNeeded) return
    let rest = Buffer.concat(this.#chunks, this.#bytesBuffered)
    for (let used = this.#parseReply(rest); used > 0; used = this.#parseReply(rest)) rest = rest.subarray(used)
    this.#chunks = [rest]
    this.#bytesBuffered = rest.length
  }

  /** Resolves the oldest query, and returns the length of its reply. Returns 0 if the reply is incomplete. */
  #parseReply(bytes: Buffer): number {
    this.#bytesNeeded = 0
    const start = bytes.indexOf('\n') + 1
    if (start === 0) return 0
    const [, id, type, digits] =
      /^([0-9a-f]+) (blob|tree|commit|tag) (\d+)\n$/.exec(bytes.toString('latin1', 0, start)) ?? []
    const size = Number(digits)
    const end = id && this.#withContent ? start + size + 1 : start
    if (bytes.length < end) {
      this.#bytesNeeded = end
      return 0
    }
    const content = bytes.subarray(start, Math.max(start, end - 1))
    this.#waiters.shift()?.resolve(id && type ? { id, type, size, content } : undefined)
    return end
  }

  #fail(error: Error): void {
    this.#ended = true
    for (const waiter of this.#waiters.splice(0)) waiter.reject(error)
  }
}
