import { CALL_OUTCOMES, type CallOutcome } from './activity.js'

const MAX_BUCKETS = 72
/** Widens a minute to 10 minutes, 1, 3 and 6 hours, a day and a week. Whole factors let buckets be merged. */
const GROWTH = [10, 6, 3, 2, 4, 7]

export type Counts = Record<CallOutcome, number>

export interface CallsOverTime {
  readonly bucket_minutes: number
  readonly buckets: readonly (Counts & { readonly start: string })[]
}

export function noCalls(): Counts {
  return { answered: 0, failed: 0, refused: 0, interrupted: 0 }
}

export function sumCalls(counts: Counts): number {
  return CALL_OUTCOMES.reduce((sum, outcome) => sum + counts[outcome], 0)
}

/** Counts calls in buckets, which widen as the period grows. */
export class Timeline {
  #buckets = new Map<number, Counts>()
  #widthMs = 60_000
  #widenings = 0
  #from = Number.POSITIVE_INFINITY
  #to = Number.NEGATIVE_INFINITY

  add(time: number, outcome: CallOutcome): void {
    this.#from = Math.min(this.#from, time)
    this.#to = Math.max(this.#to, time)
    while (this.#to - this.#from >= MAX_BUCKETS * this.#widthMs) this.#widen()
    this.#bucketAt(time)[outcome] += 1
  }

  finish(): CallsOverTime {
    const buckets = []
    for (let start = this.#startOf(this.#from); this.#buckets.size > 0 && start <= this.#to; start += this.#widthMs)
      buckets.push({ start: new Date(start).toISOString(), ...this.#bucketAt(start) })
    return { bucket_minutes: this.#widthMs / 60_000, buckets }
  }

  #widen(): void {
    const narrow = this.#buckets
    this.#buckets = new Map()
    this.#widthMs *= GROWTH[this.#widenings++] ?? 4
    for (const [start, counts] of narrow) {
      for (const outcome of CALL_OUTCOMES) this.#bucketAt(start)[outcome] += counts[outcome]
    }
  }

  #bucketAt(time: number): Counts {
    const start = this.#startOf(time)
    const bucket = this.#buckets.get(start) ?? noCalls()
    this.#buckets.set(start, bucket)
    return bucket
  }

  #startOf(time: number): number {
    return Math.floor(time / this.#widthMs) * this.#widthMs
  }
}
