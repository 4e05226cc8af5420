import { PRIVATE_KEY } from './secrets/private-keys.js'

/** Characters screened at once: a few milliseconds of work. */
export const LOG_WINDOW = 256 * 1024
/** What a line is seen with, on either side. More than the longest RSA key. */
const MARGIN = 16 * 1024
const KEY_HEAD_LINES = 10
/** How a key's mark ends, tagged or not. */
const KEY_MARK = `${PRIVATE_KEY}]`

/** Screens a text of any length in overlapping windows, so that a secret across an edge is still seen whole. */
export class LogScreen {
  readonly #screen: (text: string) => string
  /** Lines that have gone out, and that those after them are screened with. */
  #lead: string[] = []
  #waiting: string[] = []
  #waitingSize = 0

  constructor(screen: (text: string) => string) {
    this.#screen = screen
  }

  /** Takes more lines, and gives those that are now safe to show. */
  add(lines: readonly string[]): string[] {
    for (const line of lines) {
      this.#waiting.push(line)
      this.#waitingSize += line.length + 1
    }
    return this.#waitingSize < LOG_WINDOW ? [] : this.#release(marginStart(this.#waiting, this.#waiting.length))
  }

  /** The rest, once the text has ended. */
  end(): string[] {
    return this.#release(this.#waiting.length)
  }

  #release(count: number): string[] {
    const window = this.#lead.concat(this.#waiting)
    const screened = this.#screen(window.join('\n')).split('\n')
    const [start, end] = [this.#lead.length, this.#lead.length + count]
    const margin = marginStart(window, end)
    // A key that is longer than the margin takes its first lines along.
    let keyStart = margin
    while (screened[keyStart]?.includes(KEY_MARK) && screened[keyStart - 1]?.includes(KEY_MARK)) keyStart -= 1
    this.#lead = window.slice(keyStart, Math.min(keyStart + KEY_HEAD_LINES, margin)).concat(window.slice(margin, end))
    this.#waiting = window.slice(end)
    this.#waitingSize = this.#waiting.reduce((size, line) => size + line.length + 1, 0)
    return screened.slice(start, end)
  }
}

/** Where the lines start that make up a margin before `end`. */
function marginStart(lines: readonly string[], end: number): number {
  let start = end
  for (let size = 0; start > 0 && size < MARGIN; size += (lines[start]?.length ?? 0) + 1) start -= 1
  return start
}
