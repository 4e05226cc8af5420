import type { Metrics } from '../core/metrics.js'
import type { AuditEntry } from './entry.js'
import type { AuditLog } from './log.js'

const DENIAL_PERIOD_MS = 60_000
const MAX_DENIALS_PER_PERIOD = 500

const OVERFLOW: AuditEntry = { event: 'access_denied', result: 'error', reason: 'too_many_denials_to_list' }

/** Records refused requests. Anyone can cause those, so the number of entries in each period is limited. */
export class Denials {
  readonly #log: AuditLog
  readonly #metrics: Metrics
  readonly #repeats = new Map<string, { readonly entry: AuditEntry; count: number }>()
  #timer: NodeJS.Timeout | undefined
  #written = 0
  #unlisted = 0

  constructor(log: AuditLog, metrics: Metrics) {
    this.#metrics = metrics
    this.#log = log
  }

  start(): void {
    this.#timer ??= setInterval(() => void this.flush(), DENIAL_PERIOD_MS).unref()
  }

  /** Writes the entry, or only counts it once the period's limit is reached. */
  async record(entry: AuditEntry): Promise<void> {
    this.#count(entry)
    if (this.#reserveEntry()) await this.#log.append(entry)
  }

  /** Writes the first of its kind in a period. The others become one entry with a count, when the period ends. */
  async recordRepeating(entry: AuditEntry): Promise<void> {
    this.#count(entry)
    const kind = `${entry.reason} ${entry.client_ip} ${entry.key} ${entry.user_id}`
    const known = this.#repeats.get(kind)
    if (known) {
      known.count += 1
    } else if (this.#reserveEntry()) {
      this.#repeats.set(kind, { entry, count: 0 })
      await this.#log.append(entry)
    }
  }

  async flush(): Promise<void> {
    const counted = [...this.#repeats.values(), { entry: OVERFLOW, count: this.#unlisted }]
    this.#repeats.clear()
    this.#written = 0
    this.#unlisted = 0
    await Promise.all(counted.map(({ entry, count }) => count > 0 && this.#log.append({ ...entry, count })))
  }

  close(): Promise<void> {
    clearInterval(this.#timer)
    return this.flush()
  }

  #count({ event, reason = '' }: AuditEntry): void {
    if (event === 'access_denied') this.#metrics.countRefusal(reason)
  }

  #reserveEntry(): boolean {
    const isAllowed = this.#written < MAX_DENIALS_PER_PERIOD
    if (isAllowed) this.#written += 1
    else this.#unlisted += 1
    return isAllowed
  }
}
