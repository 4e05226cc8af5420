import { withDeadline } from '../core/abort.js'
import { ValidationError } from '../core/errors.js'
import { Semaphore } from '../core/pacing.js'
import { WorkerClient } from '../core/worker.js'
import { alsoComposed, compose } from './composed.js'
import { literalMatcher, type Matcher } from './line-matches.js'
import type { PatternMatcher } from './pattern-worker.js'
import { longestLiteral, requiredLiteralsOf } from './required-literals.js'

export interface Query {
  readonly query: string
  readonly regex?: boolean
  readonly case_sensitive?: boolean
}

const WORKERS = 2
/** The time limit for one file. No reasonable pattern comes near it. */
const PATTERN_TIMEOUT_MS = 5000

/** Turns queries into matchers. Regular expressions share a few threads, one file at a time. */
export class Patterns {
  readonly #all = Array.from({ length: WORKERS }, () => new WorkerClient<PatternMatcher>('search/pattern-worker.js'))
  readonly #free = [...this.#all]
  readonly #concurrency = new Semaphore(WORKERS)

  async matcherFor({ query, regex, case_sensitive = false }: Query, signal: AbortSignal): Promise<Matcher> {
    if (/[\r\n]/.test(query))
      throw new ValidationError(
        'query holds a line break, but a match lies within one line. Search for one of its lines.',
      )
    const composed = compose(query)
    if (!regex) {
      const literal = (text: string): Matcher => ({ needs: text, find: literalMatcher(text, case_sensitive) })
      return alsoComposed(literal(query), composed === query ? undefined : literal(composed))
    }
    const check = (source: string): Promise<string | undefined> =>
      this.#onWorker(signal, (worker, deadline) => worker.ask(deadline, 'check', source))
    const problem = await check(query)
    if (problem)
      throw new ValidationError(
        `query is not a usable regular expression: ${problem}. The syntax is RE2's, without look-around or back-references.`,
      )
    const pattern = (source: string): Matcher => {
      const needs = requiredLiteralsOf(source)
      const longest = longestLiteral(needs)
      return {
        needs,
        find: (text) =>
          this.#onWorker(signal, (worker, deadline) =>
            worker.ask(deadline, 'find', source, case_sensitive, longest, text),
          ),
      }
    }
    // Composing can spoil a pattern, by joining a mark to the letter of an escape.
    const hasComposed = composed !== query && (await check(composed)) === undefined
    return alsoComposed(pattern(query), hasComposed ? pattern(composed) : undefined)
  }

  async close(): Promise<void> {
    await Promise.all(this.#all.map((worker) => worker.stop()))
  }

  #onWorker<T>(
    signal: AbortSignal,
    work: (worker: WorkerClient<PatternMatcher>, deadline: AbortSignal) => Promise<T>,
  ): Promise<T> {
    const tooSlow = (): Error =>
      new ValidationError('query is too slow as a regular expression. Make it simpler, or narrow it with glob.')
    return this.#concurrency.run(signal, async () => {
      const worker = this.#free.pop() as WorkerClient<PatternMatcher>
      try {
        return await withDeadline(signal, PATTERN_TIMEOUT_MS, tooSlow, (deadline) => work(worker, deadline))
      } catch (error) {
        void worker.stop()
        throw error
      } finally {
        this.#free.push(worker)
      }
    })
  }
}
