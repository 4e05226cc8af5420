import type { Activity } from './activity.js'

export const MAX_LISTED = 2000
const MAX_LISTED_FILES = 10

export interface ListedEvent {
  readonly timestamp: string
  readonly correlation_id: string | null
  readonly outcome: Activity['outcome']
  readonly key: string | null
  readonly user: string | null
  readonly client: string | null
  readonly client_ip: string | null
  readonly tool: string | null
  /** The repository and path that were asked for. */
  readonly target: string | null
  /** The first few of the files that `files_read` counts. */
  readonly files: readonly string[]
  readonly files_read: number
  readonly reason: string | null
  readonly masked_secrets: number
  readonly count: number
}

export interface EventList {
  /** Newest first. */
  readonly rows: readonly ListedEvent[]
  readonly total: number
}

type Kept = Omit<ListedEvent, 'timestamp'> & { readonly time: number }

/** Keeps the newest events, in whatever order they come. */
export class RecentEvents {
  #kept: Kept[] = []
  #total = 0

  add(activity: Activity, files: readonly string[]): void {
    const { time, id, outcome, key, user, client, clientIp, tool, repository, path, reason, masked, count } = activity
    this.#total += 1
    this.#kept.push({
      time,
      correlation_id: id,
      outcome,
      key,
      user,
      client,
      client_ip: clientIp,
      tool,
      target: repository && path ? `${repository}/${path}` : (repository ?? path),
      files: files.slice(0, MAX_LISTED_FILES),
      files_read: files.length,
      reason,
      masked_secrets: masked,
      count,
    })
    if (this.#kept.length === 2 * MAX_LISTED) this.#dropOld()
  }

  finish(): EventList {
    this.#dropOld()
    const rows = this.#kept
      .toReversed()
      .map(({ time, ...rest }) => ({ timestamp: new Date(time).toISOString(), ...rest }))
    return { rows, total: this.#total }
  }

  #dropOld(): void {
    this.#kept = this.#kept.sort((left, right) => left.time - right.time).slice(-MAX_LISTED)
  }
}
