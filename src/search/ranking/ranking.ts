import type { Call } from '../../core/call.js'
import { fallBackTo, GatewayError } from '../../core/errors.js'
import type { RedactedFile } from '../../core/redacted-file.js'
import { type RedactedText, searchableText } from '../../core/redacted-text.js'
import { interpretGlob } from '../../core/selection.js'
import type { Tree, TreeEntry } from '../../sources/tree.js'
import { countIndexedFiles, type FileCountsCache } from '../file-counts.js'
import type { Ranked } from '../index/reader.js'
import type { ScoredFile } from '../index/scores.js'
import type { Indexer } from '../indexer.js'
import type { Question } from '../question.js'
import { awaitIndex, type IndexStatus, type LeaseTarget, leaseSome, type Target } from '../targets.js'
import { type ChangeLog, type HistoryScores, NO_HISTORY } from './change-log.js'
import { NO_TEXT, type Passages, passageFinder } from './passages.js'
import { type Signals, scoreOf, signalsOf } from './signals.js'

export interface RankingDeps {
  readonly indexer: Indexer | undefined
  readonly fileCounts: FileCountsCache
  readonly lease: LeaseTarget
  /** A ranking reads only through its caller, so it never holds raw content. */
  readonly read: (tree: Tree, file: TreeEntry, isIndexedAsClean: boolean) => Promise<RedactedFile>
  readonly changeLog: (target: Target) => Promise<ChangeLog | undefined>
  readonly call: Call
}

export interface Judged {
  readonly target: Target
  readonly file: ScoredFile
  readonly history: HistoryScores
  readonly signals: Signals
  readonly score: number
  /** Set once the file has been read. */
  readonly evidence?: { readonly redacted: RedactedText; readonly lines: Passages['lines'] }
}

export interface Best {
  readonly files: Judged[]
  readonly searched: number
  readonly unindexed: [repository: string, why: string][]
}

/** The index picks this many files by their words. Their history is weighed, and the best of those are read. */
const CANDIDATES = 200
const HISTORIES = 5
const READ_BEYOND_LIMIT = 15

/** Finds the files that best answer a question, for one call. */
export class Ranking {
  readonly #deps: RankingDeps

  constructor(deps: RankingDeps) {
    this.#deps = deps
  }

  /** Every file in the result is of a repository that has its own lease. */
  async best(targets: readonly Target[], question: Question, limit: number, mayRetry: boolean = true): Promise<Best> {
    const statuses = await this.#awaitIndex(targets)
    const { candidates, weights, indexed } = await this.#pick(targets, question, limit)
    const byHistory = inOrder(await this.#weighHistory(candidates, question))
    const findPassages = passageFinder(new Map(weights))
    const read = await Promise.all(
      byHistory.slice(0, limit + READ_BEYOND_LIMIT).map((each) => this.#weighText(each, question, findPassages)),
    )
    const files = inOrder(read).slice(0, limit)
    const current = await leaseSome(
      targets,
      files.map(({ target }) => target),
      this.#deps.lease,
    )
    if (current) return this.best(current, question, limit, mayRetry)
    const isIndexed = new Set(indexed)
    const unindexed = targets.filter(({ tree }) => !isIndexed.has(tree.commit))
    // Pruning may have dropped a commit since it was found in the index.
    if (mayRetry && unindexed.some((target) => !statuses.has(target))) return this.best(targets, question, limit, false)
    return {
      files,
      searched: targets.length - unindexed.length,
      unindexed: unindexed.map((target) => [target.tree.repository, statuses.get(target)?.why ?? 'not yet indexed']),
    }
  }

  async #awaitIndex(targets: readonly Target[]): Promise<Map<Target, IndexStatus>> {
    const { indexer, call } = this.#deps
    const commits = targets.map(({ tree }) => tree.commit)
    indexer?.store.noteSearched(commits)
    const lacking = new Set(
      (await indexer?.store.read((reader) => reader.ask(call.signal, 'lacking', commits))) ?? commits,
    )
    return awaitIndex(
      indexer,
      targets.filter(({ tree }) => lacking.has(tree.commit)),
      call,
    )
  }

  async #pick(
    targets: readonly Target[],
    { terms, compounds }: Question,
    limit: number,
  ): Promise<Omit<Ranked, 'files'> & { candidates: [Target, ScoredFile][] }> {
    const { indexer, call } = this.#deps
    const byCommit = new Map<string, Target[]>()
    for (const target of targets)
      byCommit.set(target.tree.commit, [...(byCommit.get(target.tree.commit) ?? []), target])
    const wanted = Math.max(CANDIDATES, limit)
    const denied = await this.#deniedFiles(byCommit)
    const commits = [...denied.keys()]
    const ranked = await indexer?.store.read((reader) =>
      reader.ask(call.signal, 'rank', commits, { terms, compounds }, wanted, denied),
    )
    const { files = [], weights = [], indexed = [] } = ranked ?? {}
    const candidates = files.flatMap((file) =>
      (byCommit.get(file.commit) ?? [])
        .filter(({ denied }) => !denied.has(file.path))
        .map((target): [Target, ScoredFile] => [target, file]),
    )
    return { candidates: candidates.slice(0, wanted), weights, indexed }
  }

  /** By indexed commit, the paths that none of its targets opens. If they were weighed, the order would tell their words. */
  async #deniedFiles(byCommit: ReadonlyMap<string, readonly Target[]>): Promise<Map<string, string[]>> {
    const { indexer, fileCounts, call } = this.#deps
    const [everything] = interpretGlob(undefined)
    const denied = new Map<string, string[]>()
    for (const [commit, [first, ...others]] of byCommit) {
      const counts = first && (await countIndexedFiles(first, everything, indexer?.store, fileCounts, call.signal))
      if (counts)
        denied.set(
          commit,
          counts.denied.filter((path) => others.every((other) => other.denied.has(path))),
        )
    }
    return denied
  }

  /** Each history costs a git command, so only the repositories with the best files get one. */
  async #weighHistory(candidates: readonly [Target, ScoredFile][], question: Question): Promise<Judged[]> {
    const leading = [...new Set(candidates.map(([target]) => target))].slice(0, HISTORIES)
    const scorers = new Map(
      await Promise.all(
        leading.map(async (target) => [target, (await this.#deps.changeLog(target))?.scorer(question.terms)] as const),
      ),
    )
    return candidates.map(([target, file]) => {
      const history = scorers.get(target)?.(file.path) ?? NO_HISTORY
      const signals = signalsOf(question, file, history, NO_TEXT)
      return { target, file, history, signals, score: scoreOf(signals) }
    })
  }

  /** A file that cannot be read just now keeps its place, without its lines. */
  async #weighText(judged: Judged, question: Question, findPassages: (text: string) => Passages): Promise<Judged> {
    const { target, file, history } = judged
    const entry = { path: file.path, id: file.id, size: file.size, kind: 'file' } as const
    const redacted = (
      await this.#deps.read(target.tree, entry, file.isClean).catch(fallBackTo(undefined, GatewayError))
    )?.redacted
    if (!redacted) return judged
    const passages = findPassages(searchableText(redacted))
    const signals = signalsOf(question, file, history, passages)
    return { ...judged, signals, score: scoreOf(signals), evidence: { redacted, lines: passages.lines } }
  }
}

/** Vendored and generated files come last, whatever they score. Ties keep their order. */
function inOrder(files: readonly Judged[]): Judged[] {
  return files.toSorted((a, b) => Number(a.file.isLast) - Number(b.file.isLast) || b.score - a.score)
}
