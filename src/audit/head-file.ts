import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs'
import { type ChainHasher, type ChainHead, formatHead, parseHead } from './chain.js'

/** The record has a fixed size and is overwritten, which takes one system call and no new space on a full disk. */
const RECORD_BYTES = 160

export interface StoredHead extends ChainHead {
  /** True if the record's digest matches. With a key, only the key's holder can have written it. */
  readonly authentic: boolean
}

/** Remembers the chain's last entry, whichever file that is in by now. */
export class HeadFile {
  readonly #file: number
  readonly #hasher: ChainHasher
  readonly #buffer = Buffer.alloc(RECORD_BYTES)
  #written: string | undefined

  constructor(path: string, hasher: ChainHasher, use: 'read' | 'write') {
    this.#file = openSync(path, use === 'read' ? constants.O_RDONLY : constants.O_RDWR | constants.O_CREAT, 0o640)
    this.#hasher = hasher
  }

  read(): StoredHead | undefined {
    const record = this.#record()
    const head = parseHead(record.split(' ', 1)[0] ?? '')
    return head && { ...head, authentic: record === this.#recordOf(head) }
  }

  write(head: ChainHead): void {
    this.#written = this.#recordOf(head)
    writeSync(this.#file, this.#written, 0)
  }

  isAsWritten(): boolean {
    return this.#record() === this.#written
  }

  close(): void {
    closeSync(this.#file)
  }

  #record(): string {
    return this.#buffer.toString('latin1', 0, readSync(this.#file, this.#buffer, 0, RECORD_BYTES, 0))
  }

  #recordOf(head: ChainHead): string {
    const text = formatHead(head)
    return `${`${text} ${this.#hasher.digest(`head ${text}`)}`.padEnd(RECORD_BYTES - 1)}\n`
  }
}
