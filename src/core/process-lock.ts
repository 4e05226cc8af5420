import { accessSync, constants, mkdirSync, statSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import Database from 'libsql'
import { errorCode } from './errors.js'

/**
 * A lock between the processes of one machine, which the system frees when its holder dies: a write transaction on
 * an empty SQLite file. Nothing is ever written, so it works on a full disk.
 *
 * No other code may open the file. Closing any descriptor of it drops the locks of the whole process.
 */
export class ProcessLock {
  readonly #path: string
  #open: { readonly database: Database.Database; readonly inode: number } | undefined
  #held = false

  constructor(path: string) {
    this.#path = path
  }

  /** Returns false at once while anyone holds the lock, this object included. Throws if the file cannot be used. */
  tryAcquire(): boolean {
    if (this.#held) return false
    try {
      this.#open ??= this.#connect()
      this.#open.database.exec('BEGIN IMMEDIATE')
    } catch (error) {
      if (errorCode(error) === 'SQLITE_BUSY') return false
      this.close()
      throw error
    }
    this.#held = true
    if (statSync(this.#path, { throwIfNoEntry: false })?.ino === this.#open.inode) return true
    // The file was deleted, so this lock would not exclude a process that opens the path now.
    this.close()
    return this.tryAcquire()
  }

  release(): void {
    if (!this.#held) return
    this.#held = false
    this.#open?.database.exec('ROLLBACK')
  }

  /** Releases the lock and closes its file. A later `tryAcquire` opens it again. */
  close(): void {
    this.#open?.database.close()
    this.#open = undefined
    this.#held = false
  }

  #connect(): { database: Database.Database; inode: number } {
    mkdirSync(dirname(this.#path), { recursive: true, mode: 0o700 })
    try {
      // The file is private, because anyone who can read it can keep others from locking it.
      writeFileSync(this.#path, '', { flag: 'wx', mode: 0o600 })
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error
    }
    // SQLite would open a read-only file, and then lock nothing.
    accessSync(this.#path, constants.R_OK | constants.W_OK)
    const inode = statSync(this.#path).ino
    const database = new Database(this.#path)
    try {
      database.exec('PRAGMA journal_mode = MEMORY')
    } catch (error) {
      database.close()
      throw error
    }
    return { database, inode }
  }
}
