import { existsSync } from 'node:fs'
import { splitPath } from '../../core/paths.js'
import type { TextKind } from '../../redaction/text-kinds.js'
import { textKinds } from '../../redaction/text-kinds.js'
import { wordTokens } from '../words.js'
import { blobKeys, type DeclaringFiles } from './blob-keys.js'
import {
  BLOB_STATES,
  type BlobState,
  COMMITS_WITH_IDS,
  FIRST_SKIPPED_STATE,
  IndexDatabase,
  REPLACED,
} from './database.js'

export interface MissingBlob {
  /** The blob's key, as `blob-keys.ts` makes it. */
  readonly id: string
  readonly size: number
}

/** Only text has tokens. */
export interface AnalysedBlob extends MissingBlob {
  readonly state: BlobState
  readonly isGenerated?: boolean
  readonly words?: string
  readonly pieces?: readonly { readonly trigrams: string; readonly filter: Uint8Array | undefined }[]
}

export interface CommitLocation {
  readonly commit: string
  readonly gitDir: string
}

/** Kept beside the default branch's latest commit, so that paging or a review does not index a commit repeatedly. */
const OTHER_COMMITS_KEPT = 3
const ENTRY = /(?<=^|\0)(\d+) \w+ (\w+) +(\d+|-)\t([^\0]+)/g
/** Links share one row, and so do submodules, with the state as its id: a link's blob id may also be a file's. */
const STATE_BY_MODE: Readonly<Record<string, BlobState>> = { 120000: 'link', 160000: 'submodule' }
const MERGED_PAGES_AT_ONCE = 500
const MIN_CHANGED_PIECES = 500
const COMMON_SHARE = 0.01
const FTS_TABLES = ['piece_trigrams', 'blob_words', 'path_words']

/** Adds commits to the index. The caller holds the index's lock from `begin` to `finish`. */
export class IndexWriter {
  readonly #database: IndexDatabase
  readonly #maxFileBytes: number
  readonly #kindOf: (path: string) => TextKind

  constructor(path: string, maxFileBytes: number, maskExceptPaths: readonly string[] = []) {
    this.#database = new IndexDatabase(path)
    this.#maxFileBytes = maxFileBytes
    this.#kindOf = textKinds(maskExceptPaths)
  }

  /** Takes the output of `git ls-tree -r -l -z`. Returns the missing blobs, or `undefined` if the commit is indexed. */
  begin(commit: string, listing: Uint8Array, declaring: DeclaringFiles = []): MissingBlob[] | undefined {
    const database = this.#database
    return database.transaction('IMMEDIATE', () => {
      if (database.rows('n', 'commits WHERE id = ?', commit).length > 0) return undefined
      // These settings make FTS5 write a batch as one segment, and merge segments less often.
      for (const table of FTS_TABLES)
        database.exec(
          `INSERT INTO ${table} (${table}, rank) VALUES ('hashsize', ${4 * 2 ** 20}), ('automerge', 16), ('crisismerge', 32), ('usermerge', 2)`,
        )
      const entries = Buffer.from(listing).toString().matchAll(ENTRY)
      database.exec('CREATE TEMP TABLE IF NOT EXISTS listed (path TEXT, id TEXT, size INTEGER); DELETE FROM listed')
      const keyOf = blobKeys(declaring, this.#kindOf)
      const json = JSON.stringify(
        [...entries].map(([, mode = '', id = '', size, path = '']) => [
          path,
          STATE_BY_MODE[mode] ?? keyOf(id, path),
          Number(size) || 0,
        ]),
      )
      const insertShared = 'INSERT OR IGNORE INTO blobs (id, size, state) VALUES (?, 0, ?)'
      for (const state of Object.values(STATE_BY_MODE)) database.run(insertShared, state, BLOB_STATES.indexOf(state))
      database.run('INSERT INTO listed SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)', json)
      const sizes = new Map(
        database.rows<[string, number]>('id, size', 'listed WHERE id NOT IN (SELECT id FROM blobs)'),
      )
      const missing = [...sizes].map(([id, size]) => ({ id, size }))
      for (const blob of missing) if (blob.size > this.#maxFileBytes) this.#addBlob({ ...blob, state: 'too large' })
      return missing.filter(({ size }) => size <= this.#maxFileBytes)
    })
  }

  add(blobs: readonly AnalysedBlob[]): void {
    this.#database.transaction('IMMEDIATE', () => {
      for (const blob of blobs) this.#addBlob(blob)
    })
  }

  /** Records the commit and its files, which makes it searchable. */
  finish({ commit, gitDir }: CommitLocation): void {
    const database = this.#database
    database.transaction('IMMEDIATE', () => {
      // The temporary table is lost with its connection, which is closed when the file is replaced.
      if (database.rows('name', "sqlite_temp_master WHERE name = 'listed'").length === 0)
        throw Object.assign(new Error('The index was replaced while being written.'), { code: REPLACED })
      const newPaths = '(SELECT DISTINCT path FROM listed WHERE path NOT IN (SELECT path FROM paths))'
      for (const [path] of database.rows<[string]>('path', newPaths)) this.#addPath(path)
      const n = database.run('INSERT INTO commits (id, git_dir, is_default) VALUES (?, ?, 0)', commit, gitDir)
      const joined = 'listed JOIN paths USING (path) JOIN blobs USING (id)'
      database.run(`INSERT OR IGNORE INTO files SELECT ?, paths.n, blobs.n FROM ${joined} ORDER BY paths.n`, n)
      const ownText = `files JOIN blobs ON blobs.n = files.blob WHERE commit_n = ?1 AND state < ${FIRST_SKIPPED_STATE}`
      database.run(
        `UPDATE commits SET (text_files, words) = (SELECT count(*), total(blobs.words) FROM ${ownText}) WHERE n = ?1`,
        n,
      )
      database.exec('DELETE FROM listed')
    })
  }

  /** Drops old commits, and those whose git folder is gone. `defaults` are the latest commits of default branches. */
  prune(defaults: readonly string[]): void {
    const database = this.#database
    database.transaction('IMMEDIATE', () => {
      for (const commit of defaults) {
        database.run(
          'UPDATE commits SET is_default = (id = ?1) WHERE git_dir = (SELECT git_dir FROM commits WHERE id = ?1)',
          commit,
        )
      }
      const ranked =
        '(SELECT *, row_number() OVER (PARTITION BY git_dir, is_default ORDER BY n DESC) AS position FROM commits)'
      const commits = database.rows<[number, string, number]>('n, git_dir, position', ranked)
      const orphans = commits.filter(([, gitDir]) => !existsSync(gitDir))
      const dropped = [...orphans, ...commits.filter(([, , position]) => position > OTHER_COMMITS_KEPT)].map(([n]) => n)
      if (dropped.length > 0) this.#drop(dropped, orphans.length > 0)
    })
    this.checkpoint()
  }

  /** A query looks each token up in every segment, and indexing leaves many. Returns whether there is more to merge. */
  mergeSomeSegments(): boolean {
    const database = this.#database
    const changes = (): number => database.rows<[number]>('total_changes()', '(SELECT 1)')[0]?.[0] ?? 0
    return database.transaction('IMMEDIATE', () =>
      FTS_TABLES.some((table) => {
        const before = changes()
        database.exec(`INSERT INTO ${table} (${table}, rank) VALUES ('merge', ${MERGED_PAGES_AT_ONCE})`)
        // The command itself counts as one change.
        return changes() - before > 1
      }),
    )
  }

  /** The counts only choose among a query's trigrams, so they are taken again only when the index has changed much. */
  countTrigrams(): void {
    const database = this.#database
    database.transaction('IMMEDIATE', () => {
      const [[pieces = 0] = []] = database.rows<[number]>('pieces', '(SELECT count(*) AS pieces FROM pieces)')
      // The row without a token says how many pieces there were.
      const [[counted = 0] = []] = database.rows<[number]>('pieces', "common_trigrams WHERE token = ''")
      if (Math.abs(pieces - counted) < Math.max(MIN_CHANGED_PIECES, counted / 2)) return
      database.exec(`
        CREATE VIRTUAL TABLE IF NOT EXISTS temp.vocabulary USING fts5vocab(disk, piece_trigrams, row);
        DELETE FROM common_trigrams;
        INSERT INTO common_trigrams SELECT term, doc FROM vocabulary WHERE doc > ${pieces * COMMON_SHARE};
        INSERT INTO common_trigrams VALUES ('', ${pieces})`)
    })
  }

  /** Lists the indexed commits, oldest first. */
  commits(): CommitLocation[] {
    return this.#database
      .transaction('DEFERRED', () =>
        this.#database.rows<[string, string]>('id, git_dir', '(SELECT * FROM commits ORDER BY n)'),
      )
      .map(([commit, gitDir]) => ({ commit, gitDir }))
  }

  /** Frees the space of these commits, and of the blobs of any commit that was never finished. */
  drop(commits: readonly string[]): void {
    this.#database.transaction('IMMEDIATE', () => {
      this.#drop(this.#database.rows<[number]>('n', COMMITS_WITH_IDS, JSON.stringify(commits)).flat(), true)
    })
    this.checkpoint()
  }

  /** Empties the write-ahead log, so that the size on disk is the index's own. */
  checkpoint(): void {
    this.#database.exec('PRAGMA wal_checkpoint(TRUNCATE)')
  }

  #drop(commits: readonly number[], purgesTokens: boolean): void {
    const database = this.#database
    for (const n of commits) {
      database.run('DELETE FROM files WHERE commit_n = ?', n)
      database.run('DELETE FROM commits WHERE n = ?', n)
    }
    const unreferenced = (table: string, column: string): string =>
      `SELECT n FROM ${table} WHERE NOT EXISTS (SELECT 1 FROM files WHERE ${column} = ${table}.n)`
    const [blobs, paths] = [unreferenced('blobs', 'blob'), unreferenced('paths', 'files.path')]
    database.exec(`
        DELETE FROM piece_trigrams WHERE rowid IN (SELECT n FROM pieces WHERE blob IN (${blobs}));
        DELETE FROM piece_filters WHERE n IN (SELECT n FROM pieces WHERE blob IN (${blobs}));
        DELETE FROM pieces WHERE blob IN (${blobs});
        DELETE FROM blob_words WHERE rowid IN (${blobs});
        DELETE FROM blobs WHERE n IN (${blobs});
        DELETE FROM path_words WHERE rowid IN (${paths});
        DELETE FROM paths WHERE n IN (${paths})`)
    if (purgesTokens) database.exec('DELETE FROM common_trigrams')
    // FTS5 only marks a row as deleted. A repository that is gone must leave no words behind.
    for (const table of purgesTokens ? FTS_TABLES : [])
      database.exec(`INSERT INTO ${table} (${table}) VALUES ('optimize')`)
  }

  #addPath(path: string): void {
    const { folder, name } = splitPath(path)
    const n = this.#database.run('INSERT INTO paths (path) VALUES (?)', path)
    const insertWords = 'INSERT INTO path_words (rowid, name, folders) VALUES (?, ?, ?)'
    this.#database.run(insertWords, n, wordTokens(name), wordTokens(folder))
  }

  #addBlob({ id, size, state, isGenerated = false, words, pieces = [] }: AnalysedBlob): void {
    const database = this.#database
    const insertBlob = 'INSERT INTO blobs (id, size, state, generated, words) VALUES (?, ?, ?, ?, ?)'
    const n = database.run(insertBlob, id, size, BLOB_STATES.indexOf(state), Number(isGenerated), countWords(words))
    if (words) database.run('INSERT INTO blob_words (rowid, tokens) VALUES (?, ?)', n, words)
    for (const { trigrams, filter } of pieces) {
      const rowid = database.run('INSERT INTO pieces (blob) VALUES (?)', n)
      database.run('INSERT INTO piece_trigrams (rowid, tokens) VALUES (?, ?)', rowid, trigrams)
      if (filter) database.run('INSERT INTO piece_filters VALUES (?, ?)', rowid, Buffer.from(filter))
    }
  }
}

function countWords(tokens: string = ''): number {
  let count = tokens ? 1 : 0
  for (let at = tokens.indexOf(' '); at !== -1; at = tokens.indexOf(' ', at + 1)) count += 1
  return count
}
