import type { Mark, RedactedText } from '../core/redacted-text.js'
import { markCursor } from '../core/redacted-text.js'
import { characterBoundary, detach } from '../core/text.js'
import { eachLine, type LineMatches } from './line-matches.js'

const MAX_LINE_CHARS = 300
const CHARS_BEFORE_MATCH = 100
/** Lines are yielded in batches, since a page needs only a few of a file's matches. */
const LINES_AT_ONCE = 200

export interface Excerpt {
  readonly lines: string[]
  /** The redaction marks within those lines. */
  readonly marks: Mark[]
}

/**
 * Formats as grep does: `name:LINE: text` for a match, `name-LINE- text` around it, and `--` between groups. The
 * lines are copies, so keeping one does not keep the whole text in memory.
 */
export function* formatMatches(
  name: RedactedText,
  { text, marks }: RedactedText,
  { lines, columns }: LineMatches,
  context: number,
): Generator<Excerpt> {
  const marksIn = markCursor(marks)
  let excerpt: Excerpt = { lines: [], marks: [] }
  let [number, lastShown, upcoming, nextLineAt] = [0, 0, 0, 0]
  while (nextLineAt < text.length) {
    const lineAt = nextLineAt
    nextLineAt = text.indexOf('\n', lineAt) + 1 || text.length
    number += 1
    const next = lines[upcoming]
    if (upcoming === 0 || number > (lines[upcoming - 1] as number) + context) {
      if (next === undefined) break
      if (number < next - context) continue
    }
    const [line = ''] = eachLine(text.slice(lineAt, nextLineAt))
    if (context > 0 && lastShown > 0 && number > lastShown + 1) excerpt.lines.push('--')
    lastShown = number
    const [sign, column = 0] = number === next ? [':', columns[upcoming++]] : ['-']
    const start = line.length > MAX_LINE_CHARS ? characterBoundary(line, Math.max(0, column - CHARS_BEFORE_MATCH)) : 0
    const end = Math.min(line.length, characterBoundary(line, start + MAX_LINE_CHARS))
    const from = start > 0 ? `[from character ${[...line.slice(0, start)].length + 1}] …` : ''
    excerpt.lines.push(
      detach(`${name.text}${sign}${number}${sign} ${from}${line.slice(start, end)}${end < line.length ? '…' : ''}`),
    )
    excerpt.marks.push(...name.marks, ...marksIn(lineAt + start, lineAt + end))
    if (excerpt.lines.length < LINES_AT_ONCE) continue
    yield excerpt
    excerpt = { lines: [], marks: [] }
  }
  if (excerpt.lines.length > 0) yield excerpt
}
