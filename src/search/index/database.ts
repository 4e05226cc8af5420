import { mkdirSync, statSync } from 'node:fs'
import { dirname } from 'node:path'
import Database from 'libsql'
import { errorCode } from '../../core/errors.js'

/** The schema's version. It is part of the file's name, so that an index with another schema is never opened. */
export const LAYOUT = 7

/**
 * The first three states are searched. Redaction leaves `clean` text as it is, and changes `redacted` text. It may
 * change `guessed` text, whose encoding is a guess. `unreadable` is a document without text. The index stores a state's position in this list.
 */
export const BLOB_STATES = [
  'clean',
  'redacted',
  'guessed',
  'binary',
  'too large',
  'in Git LFS',
  'link',
  'submodule',
  'unreadable',
] as const
export type BlobState = (typeof BLOB_STATES)[number]
export const FIRST_SKIPPED_STATE = BLOB_STATES.indexOf('binary')

const SETTINGS = `
  PRAGMA disk.secure_delete = ON; PRAGMA disk.auto_vacuum = FULL; PRAGMA disk.journal_mode = WAL;
  PRAGMA disk.synchronous = NORMAL; PRAGMA disk.journal_size_limit = 1000000; PRAGMA disk.cache_size = -8000;
  PRAGMA temp_store = MEMORY;
`

// No text is stored: the FTS5 tables hold only which rows have which tokens, and a filter only bits.
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS disk.blobs (n INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, size INTEGER, state INTEGER, generated INTEGER, words INTEGER);
  CREATE TABLE IF NOT EXISTS disk.pieces (n INTEGER PRIMARY KEY, blob INTEGER NOT NULL);
  CREATE TABLE IF NOT EXISTS disk.piece_filters (n INTEGER PRIMARY KEY, filter BLOB NOT NULL);
  CREATE TABLE IF NOT EXISTS disk.common_trigrams (token TEXT PRIMARY KEY, pieces INTEGER) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS disk.paths (n INTEGER PRIMARY KEY, path TEXT NOT NULL UNIQUE);
  CREATE TABLE IF NOT EXISTS disk.commits (n INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, git_dir TEXT, is_default INTEGER, text_files INTEGER, words INTEGER);
  CREATE TABLE IF NOT EXISTS disk.files (commit_n INTEGER, path INTEGER, blob INTEGER, PRIMARY KEY (commit_n, path)) WITHOUT ROWID;
  CREATE INDEX IF NOT EXISTS disk.files_by_blob ON files (blob);
  CREATE INDEX IF NOT EXISTS disk.files_by_path ON files (path);
  CREATE VIRTUAL TABLE IF NOT EXISTS disk.piece_trigrams USING fts5(tokens, content='', contentless_delete=1, detail=none, tokenize=ascii);
  CREATE VIRTUAL TABLE IF NOT EXISTS disk.blob_words USING fts5(tokens, content='', contentless_delete=1, tokenize=ascii);
  CREATE VIRTUAL TABLE IF NOT EXISTS disk.path_words USING fts5(name, folders, content='', contentless_delete=1, tokenize=ascii);
  CREATE VIRTUAL TABLE temp.word_places USING fts5vocab(disk, blob_words, instance);
  CREATE VIRTUAL TABLE temp.path_word_places USING fts5vocab(disk, path_words, instance);
`

/** A FROM clause that takes a JSON array of commit ids. */
export const COMMITS_WITH_IDS = 'commits WHERE id IN (SELECT value FROM json_each(?))'

/** The code of the error for an index that was deleted or replaced while a commit was being added. */
export const REPLACED = 'INDEX_REPLACED'

type Value = string | number

interface Connection {
  readonly database: Database.Database
  readonly inode: number
  readonly watchTimer: NodeJS.Timeout
}

const WATCH_MS = 1000

/**
 * The index file, for worker threads. Once it has been deleted or replaced, it is closed within `WATCH_MS`, which frees
 * its disk space, and the next transaction opens the new one.
 *
 * libsql cannot finalize a statement, and keeps a closed connection's files open until its statements are garbage
 * collected. So the file is attached to an in-memory database, as `disk`: detaching closes it at once.
 */
export class IndexDatabase {
  readonly #path: string
  readonly #statements = new Map<string, Database.Statement>()
  #open: Connection | undefined

  constructor(path: string) {
    this.#path = path
  }

  /** The work reads one consistent snapshot, and its writes are committed together. */
  transaction<T>(kind: 'DEFERRED' | 'IMMEDIATE', work: () => T): T {
    this.#closeIfReplaced()
    this.#open ??= this.#connect()
    try {
      this.exec(`BEGIN ${kind}`)
      const result = work()
      this.exec('COMMIT')
      return result
    } catch (error) {
      if (this.#open.database.inTransaction) this.exec('ROLLBACK')
      // A connection that became read-only stays so after the cause has passed, so it is opened again.
      if (errorCode(error)?.startsWith('SQLITE_READONLY')) this.#close()
      throw error
    }
  }

  exec(sql: string): void {
    this.#open?.database.exec(sql)
  }

  /** Returns the id of the inserted row. */
  run(sql: string, ...values: (Value | Buffer)[]): number {
    return Number(this.#statement(sql).run(values).lastInsertRowid)
  }

  /** SQLite builds the rows as JSON, which crosses into JavaScript far faster than one row at a time. */
  rows<Row extends Value[]>(columns: string, from: string, ...values: Value[]): Row[] {
    const found = this.#statement(`SELECT json_group_array(json_array(${columns})) AS json FROM ${from}`).all(values)
    return JSON.parse((found[0] as { json: string }).json)
  }

  /** For rows with a blob, which JSON could carry only as twice as much text. */
  blobs(sql: string, ...values: Value[]): [key: number, blob: Uint8Array][] {
    const found = this.#statement(sql).raw(true).all(values) as [number, ArrayBuffer][]
    return found.map(([key, blob]) => [key, new Uint8Array(blob)])
  }

  #closeIfReplaced(): void {
    if (this.#open && inodeOf(this.#path) !== this.#open.inode) this.#close()
  }

  #close(): void {
    if (!this.#open) return
    const { database, watchTimer } = this.#open
    this.#open = undefined
    this.#statements.clear()
    clearInterval(watchTimer)
    database.exec('DETACH disk')
    database.close()
  }

  #statement(sql: string): Database.Statement {
    const statement = this.#statements.get(sql) ?? (this.#open?.database.prepare(sql) as Database.Statement)
    this.#statements.set(sql, statement)
    return statement
  }

  #connect(): Connection {
    mkdirSync(dirname(this.#path), { recursive: true, mode: 0o700 })
    const database = new Database(':memory:')
    try {
      // The path is quoted, not bound: after a failure, a prepared statement would keep the file open.
      database.exec(`PRAGMA busy_timeout = 20000; ATTACH '${this.#path.replaceAll("'", "''")}' AS disk`)
      database.exec(SETTINGS + SCHEMA)
      const inode = statSync(this.#path).ino
      return { database, inode, watchTimer: setInterval(() => this.#closeIfReplaced(), WATCH_MS).unref() }
    } catch (error) {
      database.close()
      throw error
    }
  }
}

export function inodeOf(path: string): number | undefined {
  try {
    return statSync(path).ino
  } catch {
    return undefined
  }
}
