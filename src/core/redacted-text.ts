// Redaction hands on where it changed a text, so that nobody has to find its marks by their wording.

/** A part of a text. `end` is exclusive. */
export interface Span {
  readonly start: number
  readonly end: number
  readonly kind: string
}

/** Text that redaction wrote. It never holds a line break: a secret of several lines has a mark on each. */
export interface Mark extends Span {
  /** Set on every line of a secret but its first. */
  readonly continues?: boolean
}

export interface RedactedText {
  readonly text: string
  /** In order, and without overlaps. */
  readonly marks: readonly Mark[]
}

/** The kind of a mark that spells out hidden characters. Every other kind stands for a secret. */
export const HIDDEN_TEXT = 'hidden-text'

const NO_MARKS: readonly Mark[] = []

export function unmarked(text: string): RedactedText {
  return { text, marks: NO_MARKS }
}

/** A secret of several lines counts once, even if its first line is not among the marks. */
export function countSecrets(marks: readonly Mark[]): number {
  return marks.filter(({ kind, continues }, at) => kind !== HIDDEN_TEXT && !(continues && marks[at - 1]?.kind === kind))
    .length
}

/** Puts NULs in place of each secret's mark. No query holds a NUL, so none can match a mark or reach across one. */
export function searchableText({ text, marks }: RedactedText): string {
  let [searchable, copiedTo] = ['', 0]
  for (const { start, end, kind } of marks) {
    if (kind === HIDDEN_TEXT) continue
    searchable += text.slice(copiedTo, start) + '\0'.repeat(end - start)
    copiedTo = end
  }
  return searchable + text.slice(copiedTo)
}

/** Returns a function for the marks that overlap a range, counted from its start. Ranges must come in order. */
export function markCursor(marks: readonly Mark[]): (start: number, end: number) => readonly Mark[] {
  let first = 0
  return (start, end) => {
    while ((marks[first]?.end ?? Infinity) <= start) first += 1
    let after = first
    while ((marks[after]?.start ?? Infinity) < end) after += 1
    if (after === first) return NO_MARKS
    return marks.slice(first, after).map((mark) => ({ ...mark, start: mark.start - start, end: mark.end - start }))
  }
}

/** The lines, each with its own marks and without its line feed. */
export function splitRedacted({ text, marks }: RedactedText): RedactedText[] {
  const marksIn = markCursor(marks)
  let next = 0
  return text.split('\n').map((line) => {
    const start = next
    next += line.length + 1
    return { text: line, marks: marksIn(start, start + line.length) }
  })
}

export function prefixed(prefix: string, { text, marks }: RedactedText): RedactedText {
  const shift = prefix.length
  return {
    text: prefix + text,
    marks: marks.map((mark) => ({ ...mark, start: mark.start + shift, end: mark.end + shift })),
  }
}
