import { compareText } from '../../core/text.js'

export const MAX_NAMES = 20_000
const MAX_RANKED = 100

export interface Row {
  readonly name: string
  count: number
  files_read: number
  refused: number
  masked_secrets: number
}

export interface Ranking {
  readonly rows: readonly Row[]
  readonly distinct: number
  /** If true there were too many names to keep, and `distinct` and the counts are lower bounds. */
  readonly approximate: boolean
}

/** Counts by name in bounded memory: when it is full, the rarer half is forgotten. */
export class Tally {
  #rows = new Map<string, Row>()
  #overflowed = false

  /** Returns the row, so that the caller can add to its other counts. */
  add(name: string, count: number): Row {
    let row = this.#rows.get(name)
    if (!row) {
      if (this.#rows.size === MAX_NAMES) this.#forgetRare()
      row = { name, count: 0, files_read: 0, refused: 0, masked_secrets: 0 }
      this.#rows.set(name, row)
    }
    row.count += count
    return row
  }

  ranking(): Ranking {
    const rows = [...this.#rows.values()].sort((a, b) => b.count - a.count || compareText(a.name, b.name))
    return {
      rows: rows.slice(0, MAX_RANKED),
      distinct: this.#overflowed ? MAX_NAMES : rows.length,
      approximate: this.#overflowed,
    }
  }

  #forgetRare(): void {
    const kept = [...this.#rows].sort(([, a], [, b]) => b.count - a.count).slice(0, MAX_NAMES / 2)
    this.#rows = new Map(kept)
    this.#overflowed = true
  }
}
