import { compareText } from '../../core/text.js'
import { isTestOrLocale, isVendored } from '../file-kinds.js'
import { FIRST_SKIPPED_STATE, type IndexDatabase } from './database.js'

export interface ScoredFile {
  readonly commitRowId: number
  readonly path: string
}

interface Hit {
  readonly commitRowId: number
  readonly pathRowId: number
  readonly isGenerated: boolean
  score: number
}

type HitRow = [commit: number, path: number, count: number, words: number, generated: number]

const K1 = 1.2
const B = 0.75
/** These weigh a word in a file's name or path against one in its content. */
const NAME_WEIGHT = 2
const PATH_WEIGHT = 0.6
const TEST_OR_LOCALE_WEIGHT = 0.6
const FIRST_WINDOW = 2000

const OWN_FILES = `CROSS JOIN blobs ON blobs.n = files.blob WHERE +commit_n IN (SELECT value FROM json_each(?2)) AND state < ${FIRST_SKIPPED_STATE}`
const IN_CONTENT = `(SELECT doc, count(*) AS count FROM word_places WHERE term = ?1 GROUP BY doc) AS hit CROSS JOIN files ON files.blob = hit.doc ${OWN_FILES}`
const IN_PATH = `(SELECT doc, sum(iif(col = 'name', ${NAME_WEIGHT}, 1)) AS count FROM path_word_places WHERE term = ?1 GROUP BY doc) AS hit CROSS JOIN files ON files.path = hit.doc ${OWN_FILES}`

/**
 * Ranks the files of some commits by BM25 over their content and their path, best first. FTS5's own BM25 weighs a word
 * by how rare it is in the whole index, so its order would tell how often a word stands in closed repositories.
 */
export function bestFiles(
  database: IndexDatabase,
  commitRowIds: readonly number[],
  terms: readonly string[],
  limit: number,
): ScoredFile[] {
  const hits = scoreAll(database, JSON.stringify(commitRowIds), terms).sort((a, b) => b.score - a.score)
  const places = new Map(commitRowIds.map((n, at) => [n, at]))
  const place = ({ commitRowId }: ScoredFile): number => places.get(commitRowId) ?? 0
  // Vendored files are sorted last afterwards, so the window grows while they crowd out the others.
  for (let window = Math.max(FIRST_WINDOW, limit); ; window *= 10) {
    const some = hits.slice(0, window)
    const pathRowIds = JSON.stringify(some.map(({ pathRowId }) => pathRowId))
    const paths = new Map(
      database.rows<[number, string]>('n, path', 'paths WHERE n IN (SELECT value FROM json_each(?))', pathRowIds),
    )
    const files = some.map(({ commitRowId, pathRowId, isGenerated, score }) => {
      const path = paths.get(pathRowId) ?? ''
      return {
        commitRowId,
        path,
        last: Number(isGenerated || isVendored(path)),
        score: isTestOrLocale(path) ? score * TEST_OR_LOCALE_WEIGHT : score,
      }
    })
    if (window < hits.length && files.filter(({ last }) => !last).length < limit) continue
    return files
      .sort((a, b) => a.last - b.last || b.score - a.score || compareText(a.path, b.path) || place(a) - place(b))
      .slice(0, limit)
  }
}

function scoreAll(database: IndexDatabase, commits: string, terms: readonly string[]): Hit[] {
  const totals =
    '(SELECT total(text_files) AS files, total(words) AS words FROM commits WHERE n IN (SELECT value FROM json_each(?)))'
  const [[files = 0, words = 0] = []] = database.rows<[number, number]>('files, words', totals, commits)
  const hits = new Map<number, Hit>()
  const add = (from: string, term: string, weight: number, lengthOf: (words: number) => number): void => {
    const rows = database.rows<HitRow>('commit_n, path, count, words, generated', from, term, commits)
    const rarity = Math.log(1 + (files - rows.length + 0.5) / (rows.length + 0.5))
    for (const [commitRowId, pathRowId, count, fileWords, generated] of rows) {
      const key = commitRowId * 2 ** 28 + pathRowId
      const hit = hits.get(key) ?? { commitRowId, pathRowId, isGenerated: generated === 1, score: 0 }
      hit.score += (weight * rarity * count * (K1 + 1)) / (count + K1 * (1 - B + B * lengthOf(fileWords)))
      hits.set(key, hit)
    }
  }
  for (const term of terms) {
    add(IN_CONTENT, term, 1, (fileWords) => (fileWords * files) / words)
    add(IN_PATH, term, PATH_WEIGHT, () => 1)
  }
  return [...hits.values()]
}
