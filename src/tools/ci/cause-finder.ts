import type { LinePicker, LogLine } from '../../access/ci.js'
import { markCursor } from '../../core/redacted-text.js'
import { clip, detach } from '../../core/text.js'
import { type ErrorPattern, findErrorPattern, type Strength } from './error-patterns.js'

/** A line that matches an error pattern, with the lines around it. */
interface Finding {
  readonly at: LogLine
  readonly around: LogLine[]
  readonly lastLine: number
}

export const CAUSE_CHARS = 6000
const MAX_LINE_CHARS = 300
/** Room for the line number and for the "..." that marks skipped lines. */
const LINE_FRAME_CHARS = 16
/** For each pattern, this many are kept from the log's start, and as many from its end. */
const KEPT_PER_END = 12
const MAX_ALIKE = 3
const MAX_SHAPES = 5000
const TAIL_LINES = { withCause: 5, without: 40 }

/** Finds the lines that say why a job failed, wherever they are, in one pass and in bounded memory. */
export class CauseFinder implements LinePicker {
  readonly #findings = new Map<ErrorPattern, Finding[]>()
  readonly #shapes = new Map<string, number>()
  /** The latest lines, as a ring that is indexed by line number. */
  readonly #recent: LogLine[] = []
  #open: Finding[] = []
  #lastLine = 0

  get foundCause(): boolean {
    return this.#findings.size > 0
  }

  see(seen: LogLine): boolean {
    const { text, line } = seen
    this.#lastLine = line
    this.#recent[line % TAIL_LINES.without] = seen
    if (this.#open.length > 0) {
      const kept = this.#keep(line)
      for (const { around } of this.#open) around.push(kept)
      this.#open = this.#open.filter(({ lastLine }) => lastLine > line)
    }
    const pattern = findErrorPattern(text)
    if (!pattern || this.#isRepeat(text)) return true
    const around = this.#linesBefore(line, pattern.before)
    const finding = { at: this.#keep(line), around, lastLine: line + pattern.after }
    const findings = this.#findings.get(pattern) ?? []
    this.#findings.set(pattern, findings)
    if (findings.push(finding) > 2 * KEPT_PER_END) findings.splice(KEPT_PER_END, 1)
    if (pattern.after > 0) this.#open.push(finding)
    return true
  }

  picked(): LogLine[] {
    const of = (wanted: Strength): Finding[][] =>
      [...this.#findings].flatMap(([{ strength }, found]) => (strength === wanted ? [found] : []))
    const newestFirst = (wanted: Strength): Finding[] =>
      of(wanted)
        .flat()
        .sort((left, right) => right.at.line - left.at.line)
    const [cause, outcome] = [interleave(of('cause').map(fromBothEnds)), newestFirst('outcome')]
    const chosen = new Map<number, LogLine>()
    let used = 0
    const take = (lines: readonly LogLine[], share: number): void => {
      for (const each of lines) {
        const cost = each.text.length + LINE_FRAME_CHARS
        if (chosen.has(each.line) || used + cost > share * CAUSE_CHARS) continue
        chosen.set(each.line, each)
        used += cost
      }
    }
    // The last outcome tells how the job ended, while the first cause often leads to the others.
    const ranked = [...cause, ...outcome, ...(cause.length > 0 ? [] : newestFirst('hint'))]
    const tailLength = cause.length + outcome.length > 0 ? TAIL_LINES.withCause : TAIL_LINES.without
    take(this.#linesBefore(this.#lastLine + 1, tailLength), this.foundCause ? 0.3 : 1)
    for (const { at } of ranked) take([at], 0.6)
    for (const { at, around } of ranked) take([at, ...around], 1)
    return [...chosen.values()].sort((left, right) => left.line - right.line)
  }

  /** Lines that differ only in their numbers would crowd out the others. */
  #isRepeat(text: string): boolean {
    const shape = text.slice(0, MAX_LINE_CHARS).replace(/\d+/g, '')
    const count = this.#shapes.get(shape) ?? 0
    if (count === MAX_ALIKE) return true
    if (this.#shapes.size === MAX_SHAPES) this.#shapes.clear()
    this.#shapes.set(detach(shape), count + 1)
    return false
  }

  /** The nearest line comes first. */
  #linesBefore(line: number, count: number): LogLine[] {
    return Array.from({ length: Math.min(count, line - 1) }, (_, back) => this.#keep(line - 1 - back))
  }

  #keep(line: number): LogLine {
    const { text, marks } = this.#recent[line % TAIL_LINES.without] as LogLine
    return { line, text: detach(clip(text, MAX_LINE_CHARS)), marks: markCursor(marks)(0, MAX_LINE_CHARS) }
  }
}

function fromBothEnds<T>(items: readonly T[]): T[] {
  return items.map((_, index) => items.at(index % 2 === 0 ? index / 2 : -(index + 1) / 2) as T)
}

/** Takes from the lists in turn, so that a noisy pattern cannot crowd out a compiler's single report. */
function interleave<T>(lists: readonly (readonly T[])[]): T[] {
  const ranked = lists.flatMap((list) => list.map((item, rank) => ({ item, rank })))
  return ranked.sort((left, right) => left.rank - right.rank).map(({ item }) => item)
}
