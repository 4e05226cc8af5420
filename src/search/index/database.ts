import { mkdirSync, statSync } from 'node:fs'
import { dirname } from 'node:path'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import Database from 'libsql'
import { errorCode } from '../../core/errors.js'

/** Part of the file's name, so that an index of another layout is never opened. */
export const LAYOUT = 2

/** `clean` text is the same after masking; `screened` text is not, and `guessed` text, whose encoding is a guess, may not be. The other states are not searched. */
export const BLOB_STATES = [
  'clean',
  'screened',
  'guessed',
  'binary',
  'too large',
  'in Git LFS',
  'link',
  'submodule',
] as const
export type BlobState = (typeof BLOB_STATES)[number]
export const FIRST_SKIPPED_STATE = BLOB_STATES.indexOf('binary')

// No text is stored: the FTS5 tables hold only which rows have which tokens.
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS blobs (n INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, size INTEGER, state INTEGER, generated INTEGER);
  CREATE TABLE IF NOT EXISTS pieces (n INTEGER PRIMARY KEY, blob INTEGER NOT NULL);
  CREATE TABLE IF NOT EXISTS paths (n INTEGER PRIMARY KEY, path TEXT NOT NULL UNIQUE);
  CREATE TABLE IF NOT EXISTS commits (n INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, git_dir TEXT, is_default INTEGER);
  CREATE TABLE IF NOT EXISTS files (commit_n INTEGER, path INTEGER, blob INTEGER, PRIMARY KEY (commit_n, path)) WITHOUT ROWID;
  CREATE INDEX IF NOT EXISTS files_by_blob ON files (blob);
  CREATE INDEX IF NOT EXISTS files_by_path ON files (path);
  CREATE VIRTUAL TABLE IF NOT EXISTS piece_trigrams USING fts5(tokens, content='', contentless_delete=1, detail=none, tokenize=ascii);
  CREATE VIRTUAL TABLE IF NOT EXISTS blob_words USING fts5(tokens, content='', contentless_delete=1, tokenize=ascii);
  CREATE VIRTUAL TABLE IF NOT EXISTS path_words USING fts5(name, folders, content='', contentless_delete=1, tokenize=ascii);
`

/** The code of the error for an index that was deleted or replaced while a commit was being added. */
export const REPLACED = 'INDEX_REPLACED'

type Value = string | number

/** libsql keeps a closed file open until its statements are collected, which a thread with a small heap may never do. */
function collectGarbage(): void {
  setFlagsFromString('--expose-gc')
  runInNewContext('gc()')
}

/** The index file, reopened if it has been deleted or replaced. Only worker threads use it. */
export class IndexDatabase {
  readonly #path: string
  readonly #statements = new Map<string, Database.Statement>()
  #open: { readonly database: Database.Database; readonly inode: number } | undefined

  constructor(path: string) {
    this.#path = path
  }

  /** Everything that the work reads is of one moment, and everything that it writes lands together. */
  transaction<T>(kind: 'DEFERRED' | 'IMMEDIATE', work: () => T): T {
    if (this.#open && statSync(this.#path, { throwIfNoEntry: false })?.ino !== this.#open.inode) this.close()
    this.#open ??= this.#connect()
    try {
      this.exec(`BEGIN ${kind}`)
      const result = work()
      this.exec('COMMIT')
      return result
    } catch (error) {
      if (this.#open.database.inTransaction) this.exec('ROLLBACK')
      // A connection stays read-only after the cause has passed.
      if (errorCode(error)?.startsWith('SQLITE_READONLY')) this.close()
      throw error
    }
  }

  exec(sql: string): void {
    this.#open?.database.exec(sql)
  }

  /** Gives the id of the row that it inserted. */
  run(sql: string, ...values: Value[]): number {
    return Number(this.#statement(sql).run(values).lastInsertRowid)
  }

  /** SQLite builds the rows as JSON, which crosses into JavaScript far faster than one row at a time. */
  rows<Row extends Value[]>(columns: string, from: string, ...values: Value[]): Row[] {
    const found = this.#statement(`SELECT json_group_array(json_array(${columns})) AS json FROM ${from}`).all(values)
    return JSON.parse((found[0] as { json: string }).json)
  }

  close(): void {
    this.#statements.clear()
    this.#open?.database.close()
    this.#open = undefined
    setImmediate(collectGarbage)
  }

  #statement(sql: string): Database.Statement {
    const statement = this.#statements.get(sql) ?? (this.#open?.database.prepare(sql) as Database.Statement)
    this.#statements.set(sql, statement)
    return statement
  }

  #connect(): { database: Database.Database; inode: number } {
    mkdirSync(dirname(this.#path), { recursive: true, mode: 0o700 })
    const database = this.#openFile()
    try {
      database.exec(
        'PRAGMA busy_timeout = 20000; PRAGMA secure_delete = ON; PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL',
      )
      database.exec(
        'PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 1000000; PRAGMA cache_size = -8000; PRAGMA temp_store = MEMORY',
      )
      database.exec(SCHEMA)
      return { database, inode: statSync(this.#path).ino }
    } catch (error) {
      database.close()
      throw error
    }
  }

  /** libsql gives this one failure no code. */
  #openFile(): Database.Database {
    try {
      return new Database(this.#path)
    } catch (error) {
      throw Object.assign(error as Error, { code: 'SQLITE_CANTOPEN' })
    }
  }
}
