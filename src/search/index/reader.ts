import { compareText } from '../../core/text.js'
import { isTestOrLocale, isVendored } from '../file-kinds.js'
import { filterTest } from '../gram-filter.js'
import { type RequiredLiterals, trigramQuery } from '../required-literals.js'
import { ID_OF_KEY } from './blob-keys.js'
import { BLOB_STATES, type BlobState, COMMITS_WITH_IDS, FIRST_SKIPPED_STATE, IndexDatabase } from './database.js'

export type Candidate = [path: string, id: string, size: number, isClean: number]

/** A commit's candidates, sorted by path. `undefined` if there are too many, and the commit must be asked for alone. */
export type Narrowed = Candidate[] | undefined

/** The state is left out for text whose encoding is known. */
export type IndexedFile = [path: string, state?: BlobState]

type ScoredFile = [commitRowId: number, path: string, score: number, generated: number]

export interface Ranked {
  readonly commit: string
  readonly path: string
}

const WITH_PATH_AND_BLOB = 'JOIN paths ON paths.n = files.path JOIN blobs ON blobs.n = files.blob'
const CANDIDATE = `paths.path, ${ID_OF_KEY}, blobs.size, state = ${BLOB_STATES.indexOf('clean')}`
const GUESSED_STATE = BLOB_STATES.indexOf('guessed')
const MAX_PIECES_AT_ONCE = 2000
const RAREST_TRIGRAMS = 6
const FILTERS_AT_ONCE = 100
/** If more pieces than this share pass their filters, the text is common, and the other filters are not read. */
const COMMON_SHARE = 0.8
const FIRST_WINDOW = 2000

/** These weigh a word in a file's name or path against one in its content. */
const NAME_WEIGHT = 2
const PATH_WEIGHT = 0.6
const TEST_OR_LOCALE_WEIGHT = 0.6

/** Queries the index. Every result is joined with the files of the given commits, so no other repository's can appear. */
export class IndexReader {
  readonly #database: IndexDatabase

  constructor(path: string) {
    this.#database = new IndexDatabase(path)
  }

  lacking(commits: readonly string[]): string[] {
    const indexed = this.#database.transaction('DEFERRED', () => new Set(this.#commitsByRowId(commits).values()))
    return commits.filter((commit) => !indexed.has(commit))
  }

  /** For each indexed commit, the files that may hold the literals. */
  narrow(commits: readonly string[], required: RequiredLiterals): Map<string, Narrowed> {
    return this.#database.transaction('DEFERRED', () => {
      const byRowId = this.#commitsByRowId(commits)
      const found = this.#candidates([...byRowId.keys()], required)
      const byPath = ([a]: Candidate, [b]: Candidate): number => compareText(a, b)
      return new Map([...byRowId].map(([n, commit]) => [commit, found && (found.get(n) ?? []).sort(byPath)]))
    })
  }

  /** All of a commit's files, links and submodules. `undefined` if it is not indexed. */
  files(commit: string): IndexedFile[] | undefined {
    return this.#database.transaction('DEFERRED', () => {
      const [n] = this.#commitsByRowId([commit]).keys()
      if (n === undefined) return undefined
      return this.#database
        .rows<[string, number]>('paths.path, state', `files ${WITH_PATH_AND_BLOB} WHERE commit_n = ?`, n)
        .map(([path, state]): IndexedFile => (state < GUESSED_STATE ? [path] : [path, BLOB_STATES[state]]))
    })
  }

  /** Runs SQLite's integrity check, which reads the whole file. */
  isIntact(): boolean {
    const check = (): [string][] => this.#database.rows<[string]>('quick_check', 'pragma_quick_check(1)')
    return this.#database.transaction('DEFERRED', check)[0]?.[0] === 'ok'
  }

  /** Ranks files by BM25 over their content and their path, best first. */
  rank(commits: readonly string[], terms: readonly string[], limit: number): { ranked: Ranked[]; indexed: string[] } {
    const query = terms.map((term) => `"${term}"`).join(' OR ')
    const scored = `(
      WITH by_content AS MATERIALIZED (SELECT rowid AS n, -rank AS score FROM blob_words WHERE blob_words MATCH ?1),
           by_path AS MATERIALIZED (SELECT rowid AS n, -bm25(path_words, ${NAME_WEIGHT}, 1) * ${PATH_WEIGHT} AS score FROM path_words WHERE path_words MATCH ?1),
           hits AS (SELECT files.*, score FROM by_content CROSS JOIN files ON files.blob = by_content.n
                    UNION ALL SELECT files.*, score FROM by_path CROSS JOIN files ON files.path = by_path.n)
      SELECT commit_n, path, blob, sum(score) AS score FROM hits CROSS JOIN blobs ON blobs.n = hits.blob
      WHERE +commit_n IN (SELECT value FROM json_each(?2)) AND state < ${FIRST_SKIPPED_STATE}
      GROUP BY commit_n, path ORDER BY score DESC LIMIT CAST(?3 AS INTEGER)) AS files ${WITH_PATH_AND_BLOB}`
    return this.#database.transaction('DEFERRED', () => {
      const byRowId = this.#commitsByRowId(commits)
      const rowIds = JSON.stringify([...byRowId.keys()])
      // Vendored files are sorted last afterwards, so the window grows while they crowd out the others.
      for (let window = Math.max(FIRST_WINDOW, limit); ; window *= 10) {
        const rows = this.#database
          .rows<ScoredFile>('commit_n, paths.path, score, generated', scored, query, rowIds, window)
          .map(([n, path, score, generated]) => ({
            commit: byRowId.get(n) ?? '',
            path,
            last: Number(generated === 1 || isVendored(path)),
            score: isTestOrLocale(path) ? score * TEST_OR_LOCALE_WEIGHT : score,
          }))
        if (rows.length === window && rows.filter(({ last }) => !last).length < limit) continue
        rows.sort((a, b) => a.last - b.last || b.score - a.score || compareText(a.path, b.path))
        return { ranked: rows.slice(0, limit), indexed: [...byRowId.values()] }
      }
    })
  }

  #commitsByRowId(commits: readonly string[]): Map<number, string> {
    return new Map(this.#database.rows<[number, string]>('n, id', COMMITS_WITH_IDS, JSON.stringify(commits)))
  }

  /**
   * Returns `undefined` for a common string in several commits. One at a time is faster, as the first usually fills the
   * page.
   */
  #candidates(commits: readonly number[], required: RequiredLiterals): Map<number, Candidate[]> | undefined {
    const [only = 0] = commits
    const query = trigramQuery(required, (tokens) => this.#rarest(tokens))
    if (query === undefined) {
      if (commits.length > 1) return undefined
      const all = `files ${WITH_PATH_AND_BLOB} WHERE commit_n = ? AND state < ${FIRST_SKIPPED_STATE}`
      return new Map([[only, this.#database.rows<Candidate>(CANDIDATE, all, only)]])
    }
    const maxPieces = commits.length > 1 ? MAX_PIECES_AT_ONCE : -1
    const pieces = this.#database.rows<[number]>(
      'rowid',
      '(SELECT rowid FROM piece_trigrams WHERE piece_trigrams MATCH ? LIMIT CAST(? AS INTEGER))',
      query,
      maxPieces,
    )
    if (pieces.length === maxPieces) return undefined
    const matchingFiles = `(SELECT DISTINCT blob FROM pieces WHERE n IN (SELECT value FROM json_each(?))) AS hit
      CROSS JOIN files ON files.blob = hit.blob ${WITH_PATH_AND_BLOB} WHERE +commit_n IN (SELECT value FROM json_each(?))`
    const found = new Map(commits.map((n): [number, Candidate[]] => [n, []]))
    const rows = this.#database.rows<[number, ...Candidate]>(
      `commit_n, ${CANDIDATE}`,
      matchingFiles,
      JSON.stringify(this.#passingFilter(pieces.flat(), required)),
      JSON.stringify(commits),
    )
    for (const [n, ...candidate] of rows) found.get(n)?.push(candidate)
    return found
  }

  /** Going through the many pieces of a common trigram takes long, and rules out few that the rarest ones leave. */
  #rarest(tokens: readonly string[]): readonly string[] {
    if (tokens.length <= RAREST_TRIGRAMS) return tokens
    const from = 'common_trigrams WHERE token IN (SELECT value FROM json_each(?))'
    const counts = new Map(this.#database.rows<[string, number]>('token, pieces', from, JSON.stringify(tokens)))
    const sorted = tokens.toSorted((a, b) => (counts.get(a) ?? 0) - (counts.get(b) ?? 0))
    return sorted.slice(0, Math.max(RAREST_TRIGRAMS, tokens.length - counts.size))
  }

  #passingFilter(pieces: readonly number[], required: RequiredLiterals): number[] {
    const mayMatch = filterTest(required)
    const ruledOut = new Set<number>()
    for (let done = 0; done < pieces.length && ruledOut.size >= done * (1 - COMMON_SHARE); done += FILTERS_AT_ONCE) {
      const some = JSON.stringify(pieces.slice(done, done + FILTERS_AT_ONCE))
      const from = 'piece_filters WHERE n IN (SELECT value FROM json_each(?))'
      for (const [n, filter] of this.#database.rows<[number, string]>('n, hex(filter)', from, some))
        if (!mayMatch(Buffer.from(filter, 'hex'))) ruledOut.add(n)
    }
    return pieces.filter((n) => !ruledOut.has(n))
  }
}
