import { compareText } from '../../core/text.js'
import { isVendored, roleOf } from '../file-kinds.js'
import type { Question } from '../question.js'
import { ID_OF_KEY } from './blob-keys.js'
import { BLOB_STATES, FIRST_SKIPPED_STATE, type IndexDatabase } from './database.js'

/** How well a file's words fit a question. Each figure is a share of the question's whole rarity. */
export interface WordScores {
  /** BM25. */
  content: number
  /** The compounds that it holds. */
  compounds: number
  name: number
  folders: number
}

export interface ScoredFile extends WordScores {
  readonly commitRowId: number
  readonly path: string
  readonly id: string
  readonly size: number
  readonly isClean: boolean
  /** Vendored or generated. */
  readonly isLast: boolean
}

export interface Scored {
  readonly files: ScoredFile[]
  /** Each term's share of the question's rarity. */
  readonly weights: [term: string, weight: number][]
}

export type QuestionWords = Pick<Question, 'terms' | 'compounds'>

type Hit = WordScores & { readonly commitRowId: number; readonly pathRowId: number }
type CommitPath = readonly [commitRowId: number, path: string]
type HitRow = [commit: number, path: number, count: number, words: number]
type FileRow = [at: number, path: string, id: string, size: number, isClean: number, generated: number]

const K1 = 1.2
const B = 0.75
const FIRST_WINDOW = 2000
/** This order only picks the files that are judged more closely. */
const ROLE_WEIGHTS = { source: 1, document: 0.9, data: 0.7, example: 0.8, test: 0.7, record: 0.6, translation: 0.5 }
const roughScore = ({ content, compounds, name, folders }: WordScores): number =>
  content + compounds / 2 + name + folders

const OWN_FILES = `CROSS JOIN blobs ON blobs.n = files.blob WHERE +commit_n IN (SELECT value FROM json_each(?2)) AND state < ${FIRST_SKIPPED_STATE}`
const IN_CONTENT = `(SELECT doc, count(*) AS count FROM word_places WHERE term = ?1 GROUP BY doc) AS hit CROSS JOIN files ON files.blob = hit.doc ${OWN_FILES}`
/** The count is 1 for the name, 2 for the folders, and 3 for both. */
const IN_PATH = `(SELECT doc, sum(DISTINCT iif(col = 'name', 1, 2)) AS count FROM path_word_places WHERE term = ?1 GROUP BY doc) AS hit CROSS JOIN files ON files.path = hit.doc ${OWN_FILES}`
const FILE_COLUMNS = `wanted.key, paths.path, ${ID_OF_KEY}, size, state = ${BLOB_STATES.indexOf('clean')}, generated`
const DENIED_FILES = `json_each(?) AS denied CROSS JOIN paths ON paths.path = denied.value ->> 1 CROSS JOIN files ON commit_n = denied.value ->> 0 AND files.path = paths.n CROSS JOIN blobs ON blobs.n = files.blob WHERE state < ${FIRST_SKIPPED_STATE}`
const WANTED_FILES =
  'json_each(?) AS wanted CROSS JOIN files ON commit_n = wanted.value ->> 0 AND files.path = wanted.value ->> 1 JOIN paths ON paths.n = files.path JOIN blobs ON blobs.n = files.blob'

/**
 * Picks the files of some commits whose words fit best. FTS5's own BM25 weighs a word by how rare it is in the whole
 * index, so its order would tell how often a word stands in closed repositories.
 */
export function bestFiles(
  database: IndexDatabase,
  commitRowIds: readonly number[],
  words: QuestionWords,
  limit: number,
  denied: readonly CommitPath[],
): Scored {
  const { hits, weights } = scoreAll(database, JSON.stringify(commitRowIds), words, denied)
  hits.sort((a, b) => roughScore(b) - roughScore(a))
  const places = new Map(commitRowIds.map((n, at) => [n, at]))
  const place = ({ commitRowId }: ScoredFile): number => places.get(commitRowId) ?? 0
  // Vendored files are sorted last afterwards, so the window grows while they crowd out the others.
  for (let window = Math.max(FIRST_WINDOW, limit); ; window *= 10) {
    const wanted = JSON.stringify(hits.slice(0, window).map(({ commitRowId, pathRowId }) => [commitRowId, pathRowId]))
    const files = database
      .rows<FileRow>(FILE_COLUMNS, WANTED_FILES, wanted)
      .map(([at, path, id, size, isClean, generated]) => {
        const hit = hits[at] as Hit
        return {
          ...hit,
          path,
          id,
          size,
          isClean: isClean === 1,
          isLast: generated === 1 || isVendored(path),
          rough: roughScore(hit) * ROLE_WEIGHTS[roleOf(path)],
        }
      })
    if (window < hits.length && files.filter(({ isLast }) => !isLast).length < limit) continue
    files.sort(
      (a, b) =>
        Number(a.isLast) - Number(b.isLast) || b.rough - a.rough || compareText(a.path, b.path) || place(a) - place(b),
    )
    return { files: files.slice(0, limit), weights }
  }
}

function keyOf([commitRowId, pathRowId]: HitRow): number {
  return commitRowId * 2 ** 28 + pathRowId
}

function scoreAll(
  database: IndexDatabase,
  commits: string,
  { terms, compounds }: QuestionWords,
  denied: readonly CommitPath[],
): { hits: Hit[]; weights: Scored['weights'] } {
  const totals =
    '(SELECT total(text_files) AS files, total(words) AS words FROM commits WHERE n IN (SELECT value FROM json_each(?)))'
  const [[allFiles = 0, allWords = 0] = []] = database.rows<[number, number]>('files, words', totals, commits)
  const closed = database.rows<HitRow>('commit_n, files.path, 0, words', DENIED_FILES, JSON.stringify(denied))
  const [files, words] = [allFiles - closed.length, closed.reduce((left, [, , , length]) => left - length, allWords)]
  const closedKeys = new Set(closed.map(keyOf))
  const hitsOf = (from: string, term: string): HitRow[] =>
    database
      .rows<HitRow>('commit_n, path, count, words', from, term, commits)
      .filter((row) => !closedKeys.has(keyOf(row)))
  const rarityOf = ({ length }: readonly HitRow[]): number => Math.log(1 + (files - length + 0.5) / (length + 0.5))
  const hits = new Map<number, Hit>()
  const hitOf = (row: HitRow): Hit => {
    const [[commitRowId, pathRowId], key] = [row, keyOf(row)]
    const hit = hits.get(key) ?? { commitRowId, pathRowId, content: 0, compounds: 0, name: 0, folders: 0 }
    hits.set(key, hit)
    return hit
  }
  const rarities = terms.map((term) => {
    const [inContent, inPath] = [hitsOf(IN_CONTENT, term), hitsOf(IN_PATH, term)]
    const [rarity, pathRarity] = [rarityOf(inContent), rarityOf(inPath)]
    for (const row of inContent) {
      const [hit, [, , count, length]] = [hitOf(row), row]
      hit.content += (rarity * count * (K1 + 1)) / (count + K1 * (1 - B + (B * length * files) / words))
    }
    for (const row of inPath) {
      const [hit, [, , where]] = [hitOf(row), row]
      if (where & 1) hit.name += pathRarity
      else hit.folders += pathRarity
    }
    // A word that no file holds tells nothing about any.
    return inContent.length > 0 ? rarity : inPath.length > 0 ? pathRarity : 0
  })
  for (const compound of compounds) {
    const rows = hitsOf(IN_CONTENT, compound)
    for (const row of rows) hitOf(row).compounds += rarityOf(rows)
  }
  const whole = rarities.reduce((sum, rarity) => sum + rarity, 0) || 1
  for (const hit of hits.values())
    for (const part of ['content', 'compounds', 'name', 'folders'] as const) hit[part] /= whole
  return { hits: [...hits.values()], weights: terms.map((term, at) => [term, (rarities[at] ?? 0) / whole]) }
}
