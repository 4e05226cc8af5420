import type { Mark, RedactedText, Span } from '../core/redacted-text.js'

/**
 * Replaces each span, line by line, and marks what it wrote. The spans are in order and do not overlap. Line ends stay so
 * that line numbers do, and so does indentation, so that a YAML block is still one. Earlier marks move along with the
 * text, unless a span swallows them.
 */
export function replaceSpans(
  { text, marks: earlier }: RedactedText,
  spans: readonly Span[],
  replacementFor: (span: Span) => string,
): RedactedText {
  const marks: Mark[] = []
  let [replaced, copiedTo, nextMark] = ['', 0, 0]
  const copyUpTo = (end: number): void => {
    const shift = replaced.length - copiedTo
    for (let mark = earlier[nextMark]; mark && mark.start < end; mark = earlier[++nextMark]) {
      if (mark.start >= copiedTo && mark.end <= end)
        marks.push({ ...mark, start: mark.start + shift, end: mark.end + shift })
    }
    replaced += text.slice(copiedTo, end)
  }
  for (const span of spans) {
    copyUpTo(span.start)
    const replacement = replacementFor(span)
    for (const lineEnd of ['', ...(text.slice(span.start, span.end).match(/(?:\r\n?|\n)[ \t]*/g) ?? [])]) {
      const start = replaced.length + lineEnd.length
      marks.push({ start, end: start + replacement.length, kind: span.kind, continues: lineEnd !== '' })
      replaced += lineEnd + replacement
    }
    copiedTo = span.end
  }
  copyUpTo(text.length)
  return { text: replaced, marks }
}
