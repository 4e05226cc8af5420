import type { Trace } from '../../core/call.js'
import { mergeSorted, take } from '../../core/streams.js'
import { newestFirst } from '../../search/issues/rank-issues.js'
import { otherSpellings } from '../../search/issues/spellings.js'
import type { Issue, IssueQuery } from '../../sources/forge.js'
import { LabelFilter } from './label-filter.js'
import type { ReadableIssues } from './readable-issues.js'

export interface IssueFilter extends Pick<IssueQuery, 'text' | 'type' | 'state'> {
  /** A comma list. All have to match. */
  readonly labels?: string
}

/** This many of the newest issues are matched here, since Gitea misses other spellings of a word or a label. */
const NEWEST_MATCHED_HERE = 200
/** How many issues without the wanted labels are read past. */
const MAX_PASSED_OVER = 2000

/** One pass over the issues that match a filter, newest first. What it says of itself is whole once it has ended. */
export class IssueList implements AsyncIterable<Issue> {
  /** The labels of the issues that were looked at. */
  readonly seenLabels = new Set<string>()
  readonly #readable: ReadableIssues
  readonly #filter: IssueFilter
  readonly #labels: LabelFilter
  readonly #trace: Trace

  constructor(readable: ReadableIssues, filter: IssueFilter, trace: Trace) {
    this.#readable = readable
    this.#filter = filter
    this.#labels = new LabelFilter(filter.labels ?? '')
    this.#trace = trace
  }

  /** What was not covered, in sentences for the caller. */
  get gaps(): string[] {
    return [...this.#readable.gaps]
  }

  /** The wanted labels that none of those looked at had. */
  get unseenLabels(): string[] {
    return this.#labels.lacking(this.seenLabels)
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Issue> {
    const { text, type, state } = this.#filter
    const met = new Set<number>()
    let passedOver = 0
    for await (const issue of text ? this.#withText(text, { type, state }) : this.#withLabels({ type, state })) {
      if (met.has(issue.id)) continue
      met.add(issue.id)
      for (const label of issue.labels) this.seenLabels.add(label)
      if (this.#labels.lacking(issue.labels).length === 0) {
        this.#trace.recordServed(issue.repository)
        yield issue
      } else if (++passedOver === MAX_PASSED_OVER) {
        this.#readable.gaps.add(`Stopped after ${passedOver} without those labels. Narrow the list with repo or query.`)
        return
      }
    }
  }

  #withText(text: string, query: IssueQuery): AsyncIterable<Issue> {
    const hits = [text, ...otherSpellings(text)].map((spelling) => this.#readable.list({ ...query, text: spelling }))
    // Gitea finds several words only as a phrase, so the issues with the longest one are matched here too.
    const [longest, ...others] = text.split(/\s+/).sort((left, right) => right.length - left.length)
    const withWord = others.length > 0 ? [this.#holding(text, this.#newest({ ...query, text: longest }))] : []
    return mergeSorted([...hits, ...withWord, this.#holding(text, this.#newest(query))], newestFirst)
  }

  async *#holding(text: string, issues: AsyncIterable<Issue>): AsyncGenerator<Issue> {
    for await (const issue of issues) if (this.#readable.matcher.holds(issue, text)) yield issue
  }

  async *#newest(query: IssueQuery): AsyncGenerator<Issue> {
    let read = 0
    for await (const issue of take(this.#readable.list(query), NEWEST_MATCHED_HERE)) {
      read += 1
      yield issue
    }
    if (read < NEWEST_MATCHED_HERE) return
    this.#readable.gaps.add(
      `Beyond the newest ${read}, only Gitea's index was asked, which may need the exact phrase in whole words.`,
    )
  }

  async *#withLabels(query: IssueQuery): AsyncGenerator<Issue> {
    let read = 0
    for await (const issue of this.#readable.list(query)) {
      yield issue
      if (++read !== NEWEST_MATCHED_HERE || this.#labels.parts.length === 0) continue
      const labelSpellings = this.#labels.spellings([...this.seenLabels, ...(await this.#readable.labelNames())])
      if (labelSpellings.length === 0) continue
      this.#readable.gaps.add(
        `Beyond the newest ${read}, Gitea was asked for the label "${labelSpellings[0]}" in its usual letter cases only.`,
      )
      return yield* this.#readable.list({ ...query, labelSpellings })
    }
  }
}
