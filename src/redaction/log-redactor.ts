import type { RedactedText } from '../core/redacted-text.js'
import { splitRedacted } from '../core/redacted-text.js'
import type { Redactor } from './redactor.js'
import { PRIVATE_KEY } from './secrets/private-keys.js'

/** Characters redacted at once: a few milliseconds of work. */
export const LOG_WINDOW = 256 * 1024
/** The context on either side of a line. It is longer than the longest RSA key. */
const MARGIN = 16 * 1024
const KEY_HEAD_LINES = 10

/** Redacts a text of any length in overlapping windows, so that a secret across an edge is still seen whole. */
export class LogRedactor {
  readonly #redactor: Redactor
  /** Lines that were already given out. They are the context for redacting those after them. */
  #lead: string[] = []
  #waiting: string[] = []
  #waitingSize = 0

  constructor(redactor: Redactor) {
    this.#redactor = redactor
  }

  /** Takes more lines, and gives those that are now safe to show. */
  add(lines: readonly string[]): RedactedText[] {
    for (const line of lines) {
      this.#waiting.push(line)
      this.#waitingSize += line.length + 1
    }
    return this.#waitingSize < LOG_WINDOW ? [] : this.#release(marginStart(this.#waiting, this.#waiting.length))
  }

  /** The rest, once the text has ended. */
  end(): RedactedText[] {
    return this.#release(this.#waiting.length)
  }

  #release(count: number): RedactedText[] {
    const window = this.#lead.concat(this.#waiting)
    const redacted = splitRedacted(this.#redactor.redact(window.join('\n')))
    const isInKey = (line: number): boolean => redacted[line]?.marks.some(({ kind }) => kind === PRIVATE_KEY) ?? false
    const [start, end] = [this.#lead.length, this.#lead.length + count]
    const margin = marginStart(window, end)
    // A key that is longer than the margin takes its first lines along.
    let keyStart = margin
    while (isInKey(keyStart) && isInKey(keyStart - 1)) keyStart -= 1
    this.#lead = window.slice(keyStart, Math.min(keyStart + KEY_HEAD_LINES, margin)).concat(window.slice(margin, end))
    this.#waiting = window.slice(end)
    this.#waitingSize = this.#waiting.reduce((size, line) => size + line.length + 1, 0)
    return redacted.slice(start, end)
  }
}

/** Where the lines start that make up a margin before `end`. */
function marginStart(lines: readonly string[], end: number): number {
  let start = end
  for (let size = 0; start > 0 && size < MARGIN; size += (lines[start]?.length ?? 0) + 1) start -= 1
  return start
}
