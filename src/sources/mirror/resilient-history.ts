import { GitError } from '../../clients/git-process.js'
import type { Blame, Changes, Commit, CommitQuery, History } from '../history.js'

/** Reads history from a mirror, and falls back to the API once git fails on it. */
export class ResilientHistory implements History {
  readonly #onFailure: () => History
  #current: History

  constructor(mirror: History, onFailure: () => History) {
    this.#current = mirror
    this.#onFailure = onFailure
  }

  get whyNoMirror(): string | undefined {
    return this.#current.whyNoMirror
  }

  commit(id: string): Promise<Commit> {
    return this.#try((history) => history.commit(id))
  }

  async *commits(query: CommitQuery): AsyncGenerator<Commit> {
    const yielded = new Set<string>()
    try {
      for await (const commit of this.#current.commits(query)) {
        yielded.add(commit.id)
        yield commit
      }
    } catch (error) {
      for await (const commit of this.#fallBack(error).commits(query)) if (!yielded.has(commit.id)) yield commit
    }
  }

  mergeBase(base: string, head: string): Promise<string | undefined> {
    return this.#try((history) => history.mergeBase(base, head))
  }

  changes(from: string | undefined, to: string): Promise<Changes> {
    return this.#try((history) => history.changes(from, to))
  }

  blame(commit: string, path: string, first: number, last: number): Promise<Blame> {
    return this.#try((history) => history.blame(commit, path, first, last))
  }

  #try<T>(ask: (history: History) => Promise<T>): Promise<T> {
    return ask(this.#current).catch((error) => ask(this.#fallBack(error)))
  }

  #fallBack(error: unknown): History {
    if (!(error instanceof GitError)) throw error
    this.#current = this.#onFailure()
    return this.#current
  }
}
