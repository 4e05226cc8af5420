import type { Call } from '../core/call.js'
import type { Indexer } from './indexer.js'
import { awaitIndex, type IndexStatus, type LeaseTarget, leaseSome, type Target } from './targets.js'

export interface RankedPath {
  readonly target: Target
  readonly path: string
}

export interface Best {
  readonly files: RankedPath[]
  readonly searched: number
  readonly unindexed: [repository: string, why: string][]
}

/** The index is asked for this many extra results, since denied files are dropped from its answer. */
const SPARE_RESULTS = 200

/** Finds the files that best answer a question, for one call. */
export class Ranking {
  readonly #indexer: Indexer | undefined
  readonly #lease: LeaseTarget
  readonly #call: Call

  constructor(indexer: Indexer | undefined, lease: LeaseTarget, call: Call) {
    this.#indexer = indexer
    this.#lease = lease
    this.#call = call
  }

  /** Every file in the result is of a repository that has its own lease. */
  async best(targets: readonly Target[], terms: readonly string[], limit: number): Promise<Best> {
    const statuses = await this.#awaitIndex(targets)
    const { files, indexed } = await this.#rank(targets, terms, limit)
    const current = await leaseSome(
      targets,
      files.map(({ target }) => target),
      this.#lease,
    )
    if (current) return this.best(current, terms, limit)
    const unindexed = targets.filter(({ tree }) => !indexed.has(tree.commit))
    return {
      files,
      searched: targets.length - unindexed.length,
      unindexed: unindexed.map((target) => [target.tree.repository, statuses.get(target)?.why ?? 'not yet indexed']),
    }
  }

  async #awaitIndex(targets: readonly Target[]): Promise<Map<Target, IndexStatus>> {
    const store = this.#indexer?.store
    const commits = targets.map(({ tree }) => tree.commit)
    store?.noteSearched(commits)
    const lacking = new Set(
      (await store?.read((reader) => reader.ask(this.#call.signal, 'lacking', commits))) ?? commits,
    )
    return awaitIndex(
      this.#indexer,
      targets.filter(({ tree }) => lacking.has(tree.commit)),
      this.#call,
    )
  }

  async #rank(
    targets: readonly Target[],
    terms: readonly string[],
    limit: number,
  ): Promise<{ files: RankedPath[]; indexed: ReadonlySet<string> }> {
    const { signal } = this.#call
    const byCommit = new Map<string, Target[]>()
    for (const target of targets)
      byCommit.set(target.tree.commit, [...(byCommit.get(target.tree.commit) ?? []), target])
    for (let asked = limit + SPARE_RESULTS; ; asked *= 10) {
      const { ranked = [], indexed = [] } =
        (await this.#indexer?.store.read((reader) => reader.ask(signal, 'rank', [...byCommit.keys()], terms, asked))) ??
        {}
      const files = ranked.flatMap(({ commit, path }) =>
        (byCommit.get(commit) ?? []).filter(({ denied }) => !denied.has(path)).map((target) => ({ target, path })),
      )
      if (files.length >= limit || ranked.length < asked)
        return { files: files.slice(0, limit), indexed: new Set(indexed) }
    }
  }
}
