import type { Trace } from '../../core/call.js'
import { mergeSorted, take } from '../../core/streams.js'
import { newestFirst } from '../../search/issues/rank-issues.js'
import { otherSpellings } from '../../search/issues/spellings.js'
import type { Issue, IssueQuery } from '../../sources/forge.js'
import { fieldFilter, type IssueFields } from './field-filter.js'
import { LabelFilter } from './label-filter.js'
import type { ReadableIssues } from './readable-issues.js'

export interface IssueFilter extends Pick<IssueQuery, 'text' | 'type' | 'state'>, IssueFields {
  /** A comma-separated list. An issue must have every label in it. */
  readonly labels?: string
}

/** This many of the newest issues are matched here, since Gitea misses other spellings of a word or a label. */
const MATCHED_LOCALLY = 200
/** The listing stops after skipping this many issues that do not fit. */
const MAX_SKIPPED = 2000
/** The same for pull requests that await other reviewers, each of which costs a request. */
const MAX_SKIPPED_REVIEWS = 300

/** One pass over the issues that match a filter, newest first. Its properties are final only after the pass. */
export class IssueList implements AsyncIterable<Issue> {
  /** The labels of the issues that were looked at. */
  readonly seenLabels = new Set<string>()
  readonly seenMilestones = new Set<string>()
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
    const { hints, fits, awaitsReviewer } = await fieldFilter(this.#filter, this.#readable)
    const query = { ...hints, type, state }
    const seen = new Set<number>()
    let [skipped, skippedReviews] = [0, 0]
    for await (const issue of text ? this.#withText(text, query) : this.#withLabels(query)) {
      if (seen.has(issue.id)) continue
      seen.add(issue.id)
      for (const label of issue.labels) this.seenLabels.add(label)
      if (issue.milestone) this.seenMilestones.add(issue.milestone)
      if (this.#labels.lacking(issue.labels).length > 0 || !fits(issue)) skipped += 1
      else if (awaitsReviewer && !(await awaitsReviewer(issue))) skippedReviews += 1
      else {
        this.#trace.recordServed(issue.repository)
        yield issue
      }
      if (skipped < MAX_SKIPPED && skippedReviews < MAX_SKIPPED_REVIEWS) continue
      const advice = 'Narrow the list with repo or query.'
      return void this.#readable.warnings.add(`Stopped after ${skipped + skippedReviews} that do not fit. ${advice}`)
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
