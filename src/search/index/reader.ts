import { compareText } from '../../core/text.js'
import { filterTest } from '../gram-filter.js'
import { type RequiredLiterals, trigramQuery } from '../required-literals.js'
import { ID_OF_KEY } from './blob-keys.js'
import { BLOB_STATES, type BlobState, COMMITS_WITH_IDS, FIRST_SKIPPED_STATE, IndexDatabase } from './database.js'
import { bestFiles, type QuestionWords, type Scored, type ScoredFile } from './scores.js'

export type Candidate = [path: string, id: string, size: number, isClean: number]

/** A commit's candidates, sorted by path. `undefined` if there are too many, and the commit must be asked for alone. */
export type Narrowed = Candidate[] | undefined

/** The state is left out for text whose encoding is known. */
export type IndexedFile = [path: string, state?: BlobState]

export interface Ranked extends Pick<Scored, 'weights'> {
  readonly files: (ScoredFile & { readonly commit: string })[]
  readonly indexed: string[]
}

const WITH_PATH_AND_BLOB = 'JOIN paths ON paths.n = files.path JOIN blobs ON blobs.n = files.blob'
const CANDIDATE = `paths.path, ${ID_OF_KEY}, blobs.size, state = ${BLOB_STATES.indexOf('clean')}`
const GUESSED_STATE = BLOB_STATES.indexOf('guessed')
const MAX_PIECES_AT_ONCE = 2000
const RAREST_TRIGRAMS = 6
const FILTERS_AT_ONCE = 100
/** If more pieces than this share pass their filters, the text is common, and the other filters are not read. */
const COMMON_SHARE = 0.8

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

  /** The files that best fit the terms, best first. `denied` has the paths to leave out, by commit. */
  rank(
    commits: readonly string[],
    words: QuestionWords,
    limit: number,
    denied: ReadonlyMap<string, readonly string[]> = new Map(),
  ): Ranked {
    return this.#database.transaction('DEFERRED', () => {
      const byRowId = this.#commitsByRowId(commits)
      // In the caller's order, which settles ties. The index's own order tells what others have searched.
      const rowIds = new Map([...byRowId].map(([n, commit]) => [commit, n]))
      const { files, weights } = bestFiles(
        this.#database,
        commits.flatMap((commit) => rowIds.get(commit) ?? []),
        words,
        limit,
        [...denied].flatMap(([commit, paths]) => paths.map((path) => [rowIds.get(commit) ?? 0, path] as const)),
      )
      const withCommits = files.map((file) => ({ ...file, commit: byRowId.get(file.commitRowId) ?? '' }))
      return { files: withCommits, weights, indexed: [...byRowId.values()] }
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
      const sql = 'SELECT n, filter FROM piece_filters WHERE n IN (SELECT value FROM json_each(?))'
      for (const [n, filter] of this.#database.blobs(sql, some)) if (!mayMatch(filter)) ruledOut.add(n)
    }
    return pieces.filter((n) => !ruledOut.has(n))
  }
}
