import type { Git } from '../../clients/git.js'
import { Cache } from '../../core/cache.js'
import type { Call } from '../../core/call.js'
import { detach } from '../../core/text.js'
import { wordTokens } from '../words.js'

/** What a file's latest commits say about a question. */
export interface HistoryScores {
  /** How well the best subject fits, and all of them together. */
  readonly bestSubject: number
  readonly subjects: number
  /** 1 for a file that the newest commit changed, falling to 0. */
  readonly recency: number
}

export const NO_HISTORY: HistoryScores = { bestSubject: 0, subjects: 0, recency: 0 }

const MAX_COMMITS = 2000
/** A commit that touches more files says little about any. */
const MAX_FILES_OF_COMMIT = 20

/** The subjects of a commit's latest ancestors, as tokens, with the files that each changed. */
export class ChangeLog {
  readonly #fileCounts: number[] = []
  readonly #byTerm = new Map<string, number[]>()
  readonly #byPath = new Map<string, number[]>()
  bytes = 0

  /** Newest first. */
  add(subject: string, paths: readonly string[]): void {
    const change = this.#fileCounts.push(paths.length) - 1
    const terms = new Set(wordTokens(subject).split(' ').filter(Boolean))
    for (const [map, keys] of [
      [this.#byTerm, terms],
      [this.#byPath, paths],
    ] as const) {
      for (const key of keys) {
        this.bytes += map.has(key) ? 10 : 200 + key.length
        map
          .set(key, map.get(key) ?? [])
          .get(key)
          ?.push(change)
      }
    }
  }

  scorer(terms: readonly string[]): (path: string) => HistoryScores {
    const count = this.#fileCounts.length
    const fits = new Float64Array(count)
    let whole = 0
    for (const term of terms) {
      const changes = this.#byTerm.get(term) ?? []
      const rarity = Math.log(1 + count / (changes.length + 1))
      whole += rarity
      for (const change of changes) fits[change] = (fits[change] ?? 0) + rarity
    }
    return (path) => {
      const changes = this.#byPath.get(path)
      if (!changes) return NO_HISTORY
      const shares = changes.map((change) => (fits[change] ?? 0) / whole / Math.sqrt(this.#fileCounts[change] ?? 1))
      return {
        bestSubject: Math.max(...shares),
        subjects: Math.sqrt(shares.reduce((sum, share) => sum + share * share, 0)),
        recency: 1 - Math.log1p(changes[0] ?? 0) / Math.log1p(MAX_COMMITS),
      }
    }
  }
}

/** Reads change logs from git on first use. A commit's id fixes its history, so they never go stale. */
export class ChangeLogs {
  readonly #git: Git
  readonly #logs = new Cache<ChangeLog>({ maxBytes: 24 * 1024 * 1024, sizeOf: (log) => log.bytes })

  constructor(git: Git) {
    this.#git = git
  }

  /** `searchable` blanks out secrets, so that no question can match one. */
  of(
    commit: string,
    gitDir: () => Promise<string | undefined>,
    searchable: (raw: string) => string,
    call: Call,
  ): Promise<ChangeLog | undefined> {
    return this.#logs.get(commit, call, async ({ signal }) => {
      const folder = await gitDir()
      const args = [
        'log',
        '--no-merges',
        '--no-renames',
        '--name-only',
        '-z',
        `--max-count=${MAX_COMMITS}`,
        '--format=%x00%x01%s',
        commit,
        '--',
      ]
      const output = folder === undefined ? undefined : await this.#git.run(folder, args, { signal })
      if (!output) return undefined
      const log = new ChangeLog()
      for (const record of output.toString().split('\0\x01').slice(1)) {
        const [subject = '', ...names] = record.split('\0')
        const paths = names.map((name, at) => detach(at === 0 ? name.slice(1) : name)).filter(Boolean)
        if (paths.length <= MAX_FILES_OF_COMMIT) log.add(searchable(subject), paths)
      }
      return log
    })
  }
}
