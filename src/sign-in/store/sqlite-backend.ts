import { closeSync, mkdirSync, openSync } from 'node:fs'
import { dirname } from 'node:path'
import Database from 'libsql'
import { describeCause, ExternalServiceError, ValidationError } from '../../core/errors.js'
import type { StoreBackend } from './backend.js'

const SCHEMA = `
  PRAGMA busy_timeout = 2000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;
  CREATE TABLE IF NOT EXISTS records (name TEXT PRIMARY KEY, value TEXT NOT NULL, expires_at INTEGER NOT NULL);
  CREATE INDEX IF NOT EXISTS records_by_expiry ON records (expires_at);
`
const PURGE_EVERY_MS = 60_000

/** One file, which the processes of one machine may share. */
export class SqliteBackend implements StoreBackend {
  readonly label: string
  readonly #database: Database.Database
  readonly #statements = new Map<string, Database.Statement>()
  readonly #purgeTimer: NodeJS.Timeout

  constructor(path: string) {
    this.label = path
    try {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 })
      // SQLite would create it readable for all, and gives its other files the same mode.
      closeSync(openSync(path, 'a', 0o600))
      this.#database = new Database(path)
      this.#database.exec(SCHEMA)
    } catch (error) {
      throw new ValidationError(`OAUTH_STORE_PATH (${path}) cannot be used: ${describeCause(error)}.`)
    }
    const purge = (): Promise<unknown> =>
      this.#change('DELETE FROM records WHERE expires_at <= ?', Date.now()).catch(() => {})
    this.#purgeTimer = setInterval(purge, PURGE_EVERY_MS).unref()
  }

  async get(name: string): Promise<string | undefined> {
    return this.#select('SELECT value AS text FROM records WHERE name = ? AND expires_at > ?', name, Date.now())[0]
  }

  swap(name: string, expected: string | undefined, next: string | undefined, ttlMs: number): Promise<boolean> {
    const now = Date.now()
    if (expected === undefined) {
      const insert =
        'INSERT INTO records VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET value = ?2, expires_at = ?3 WHERE expires_at <= ?4'
      return next === undefined
        ? this.get(name).then((found) => found === undefined)
        : this.#change(insert, name, next, now + ttlMs, now)
    }
    const where = 'WHERE name = ? AND value = ? AND expires_at > ?'
    if (next === undefined) return this.#change(`DELETE FROM records ${where}`, name, expected, now)
    return this.#change(`UPDATE records SET value = ?, expires_at = ? ${where}`, next, now + ttlMs, name, expected, now)
  }

  async names(prefix: string): Promise<string[]> {
    return this.#select(
      'SELECT name AS text FROM records WHERE instr(name, ?) = 1 AND expires_at > ?',
      prefix,
      Date.now(),
    )
  }

  close(): void {
    clearInterval(this.#purgeTimer)
    this.#database.close()
  }

  #select(sql: string, ...values: (string | number)[]): string[] {
    return this.#use(sql, (statement) => (statement.all(values) as { text: string }[]).map(({ text }) => text))
  }

  async #change(sql: string, ...values: (string | number)[]): Promise<boolean> {
    return this.#use(sql, (statement) => statement.run(values).changes > 0)
  }

  #use<T>(sql: string, work: (statement: Database.Statement) => T): T {
    try {
      const statement = this.#statements.get(sql) ?? this.#database.prepare(sql)
      this.#statements.set(sql, statement)
      return work(statement)
    } catch (error) {
      throw new ExternalServiceError(`The store of sign-ins cannot be used: ${describeCause(error)}.`)
    }
  }
}
