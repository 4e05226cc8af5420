import type { Activity, CallOutcome } from './activity.js'
import { type EventList, RecentEvents } from './recent-events.js'
import { type Ranking, type Row, Tally } from './tally.js'
import { type CallsOverTime, type Counts, noCalls, sumCalls, Timeline } from './timeline.js'

export interface Statistics {
  readonly period: { readonly from: string; readonly to: string } | null
  readonly totals: Counts & Readonly<Record<'calls' | 'turned_away' | 'files_read' | 'masked_secrets', number>>
  readonly timeline: CallsOverTime
  readonly keys: Ranking
  readonly users: Ranking
  readonly repositories: Ranking
  readonly files: Ranking
  readonly refusals: Ranking
  /** Ranked by the file that held them, or by the tool if a call read no file or several. */
  readonly masked_secrets: Ranking
  readonly security_events: Ranking
  readonly events: EventList
}

/** Adds up activities into the report's statistics. */
export class Summary {
  readonly #totals = { ...noCalls(), turned_away: 0, files_read: 0, masked_secrets: 0 }
  readonly #timeline = new Timeline()
  readonly #recent = new RecentEvents()
  readonly #keys = new Tally()
  readonly #users = new Tally()
  readonly #repositories = new Tally()
  readonly #files = new Tally()
  readonly #refusals = new Tally()
  readonly #masked = new Tally()
  readonly #security = new Tally()
  #from = Number.POSITIVE_INFINITY
  #to = Number.NEGATIVE_INFINITY

  add(activity: Activity): void {
    const { time, outcome, count, served } = activity
    const reason = activity.reason ?? '(no reason)'
    const files = served.flatMap(({ repository, paths }) => paths.map((path) => `${repository}/${path}`))
    this.#from = Math.min(this.#from, time)
    this.#to = Math.max(this.#to, time)
    this.#recent.add(activity, files)
    if (outcome === 'refused' || outcome === 'turned_away') this.#refusals.add(reason, count)
    if (outcome === 'security') this.#security.add(reason, count)
    else if (outcome === 'turned_away') this.#totals.turned_away += count
    else this.#addCall(activity, outcome, files)
  }

  finish(): Statistics {
    const timestamp = (time: number): string => new Date(time).toISOString()
    return {
      period: this.#from <= this.#to ? { from: timestamp(this.#from), to: timestamp(this.#to) } : null,
      totals: { calls: sumCalls(this.#totals), ...this.#totals },
      timeline: this.#timeline.finish(),
      keys: this.#keys.ranking(),
      users: this.#users.ranking(),
      repositories: this.#repositories.ranking(),
      files: this.#files.ranking(),
      refusals: this.#refusals.ranking(),
      masked_secrets: this.#masked.ranking(),
      security_events: this.#security.ranking(),
      events: this.#recent.finish(),
    }
  }

  #addCall(
    { time, key, user, tool, repository, served, masked }: Activity,
    outcome: CallOutcome,
    files: string[],
  ): void {
    const addTo = (row: Row, filesRead: number, secrets: number): void => {
      row.files_read += filesRead
      row.refused += Number(outcome === 'refused')
      row.masked_secrets += secrets
    }
    this.#totals[outcome] += 1
    this.#totals.files_read += files.length
    this.#totals.masked_secrets += masked
    this.#timeline.add(time, outcome)
    addTo(user ? this.#users.add(user, 1) : this.#keys.add(key ?? '(no key)', 1), files.length, masked)
    const touched = served.length === 0 && repository ? [{ repository, paths: [] }] : served
    // The log counts secrets by call, so they can be attributed only if the call read from one repository.
    for (const { repository: name, paths } of touched)
      addTo(this.#repositories.add(name, 1), paths.length, touched.length === 1 ? masked : 0)
    for (const file of files) this.#files.add(file, 1)
    if (masked > 0) this.#masked.add((files.length === 1 && files[0]) || `(${tool ?? 'no tool'})`, masked)
  }
}
