import type { LinePicker, LogLine } from '../../access/ci.js'
import { searchableText } from '../../core/redacted-text.js'
import { detach, foldText } from '../../core/text.js'
import type { LineRange } from '../output.js'

/** This is more rows than one result usually holds. */
const MAX_LOG_ROWS = 2000
const MAX_CHARS = 2_000_000

/** Keeps the first lines of a range, or of those in it that hold the query. */
export class RangePicker implements LinePicker {
  /** The first wanted line that there was no room for. */
  resumeAt: number | undefined
  readonly #range: LineRange
  readonly #query: string | undefined
  readonly #lines: LogLine[] = []
  #size = 0

  constructor(range: LineRange, query: string | undefined) {
    this.#range = range
    this.#query = query && foldText(query)
  }

  see(seen: LogLine): boolean {
    const { text, line } = seen
    const { start_line = 1, end_line = Infinity } = this.#range
    if (line > end_line) return false
    if (line < start_line || (this.#query && !foldText(searchableText(seen)).includes(this.#query))) return true
    if (this.#lines.length === MAX_LOG_ROWS || this.#size > MAX_CHARS) {
      this.resumeAt = line
      return false
    }
    this.#lines.push({ ...seen, text: detach(text) })
    this.#size += text.length
    return true
  }

  picked(): LogLine[] {
    return this.#lines
  }
}
