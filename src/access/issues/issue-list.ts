import type { Trace } from '../../core/call.js'
import { mergeSorted, take } from '../../core/streams.js'
import { newestFirst } from '../../search/issues/rank-issues.js'
import { otherSpellings } from '../../search/issues/spellings.js'
import type { Issue, IssueQuery } from '../../sources/forge.js'
import { LabelFilter } from './label-filter.js'
import type { ReadableIssues } from './readable-issues.js'

export interface IssueFilter extends Pick<IssueQuery, 'text' | 'type' | 'state'> {
  /** A comma-separated list. An issue must have every label in it. */
  readonly labels?: string
}

/** This many of the newest issues are matched here, since Gitea misses other spellings of a word or a label. */
const MATCHED_LOCALLY = 200
/** The listing stops after skipping this many issues that lack the wanted labels. */
const MAX_SKIPPED = 2000

/** One pass over the issues that match a filter, newest first. Its properties are final only after the pass. */
export class IssueList implements AsyncIterable<Issue> {
  /** The labels of the issues that were looked at. */
  readonly seenLabels = new Set<string>()
  /** Sentences that tell the caller what the list does not cover. */
  readonly warnings: ReadonlySet<string>
  readonly #readable: ReadableIssues
  readonly #filter: IssueFilter
  readonly #labels: LabelFilter
  readonly #trace: Trace

  constructor(readable: ReadableIssues, filter: IssueFilter, trace: Trace) {
    this.warnings = readable.warnings
    this.#readable = readable
    this.#filter = filter
    this.#labels = new LabelFilter(filter.labels ?? '')
    this.#trace = trace
  }

  /** The wanted labels that no inspected issue had. */
  get unseenLabels(): string[] {
    return this.#labels.lacking(this.seenLabels)
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Issue> {
    const { text, type, state } = this.#filter
    const seen = new Set<number>()
    let skipped = 0
    for await (const issue of text ? this.#withText(text, { type, state }) : this.#withLabels({ type, state })) {
      if (seen.has(issue.id)) continue
      seen.add(issue.id)
      for (const label of issue.labels) this.seenLabels.add(label)
      if (this.#labels.lacking(issue.labels).length === 0) {
        this.#trace.recordServed(issue.repository)
        yield issue
      } else if (++skipped === MAX_SKIPPED) {
        this.#readable.warnings.add(
          `Stopped after ${skipped} without those labels. Narrow the list with repo or query.`,
        )
        return
      }
    }
  }

  #withText(text: string, query: IssueQuery): AsyncIterable<Issue> {
    const hits = [text, ...otherSpellings(text)].map((spelling) => this.#readable.list({ ...query, text: spelling }))
    // Gitea finds several words only as a phrase, so the issues with the longest one are matched here too.
    const [longest, ...others] = text.split(/\s+/).sort((left, right) => right.length - left.length)
    const withWord = others.length > 0 ? [this.#matching(text, this.#newest({ ...query, text: longest }))] : []
    return mergeSorted([...hits, ...withWord, this.#matching(text, this.#newest(query))], newestFirst)
  }

  async *#matching(text: string, issues: AsyncIterable<Issue>): AsyncGenerator<Issue> {
    for await (const issue of issues) if (this.#readable.matcher.matches(issue, text)) yield issue
  }

  async *#newest(query: IssueQuery): AsyncGenerator<Issue> {
    let read = 0
    for await (const issue of take(this.#readable.list(query), MATCHED_LOCALLY)) {
      read += 1
      yield issue
    }
    if (read < MATCHED_LOCALLY) return
    this.#readable.warnings.add(
      `Beyond the newest ${read}, only Gitea's index was asked, which may need the exact phrase in whole words.`,
    )
  }

  async *#withLabels(query: IssueQuery): AsyncGenerator<Issue> {
    let read = 0
    for await (const issue of this.#readable.list(query)) {
      yield issue
      if (++read !== MATCHED_LOCALLY || this.#labels.parts.length === 0) continue
      const labelSpellings = this.#labels.spellings([...this.seenLabels, ...(await this.#readable.labelNames())])
      if (labelSpellings.length === 0) continue
      this.#readable.warnings.add(
        `Beyond the newest ${read}, Gitea was asked for the label "${labelSpellings[0]}" in its usual letter cases only.`,
      )
      return yield* this.#readable.list({ ...query, labelSpellings })
    }
  }
}
