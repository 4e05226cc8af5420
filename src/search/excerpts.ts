import { characterBoundary, detach } from '../core/text.js'
import { eachLine, type LineMatches } from './line-matches.js'

const MAX_LINE_CHARS = 300
const CHARS_BEFORE_MATCH = 100
/** A page needs few of a file's matches, which can be very many. */
const LINES_AT_ONCE = 200

/**
 * As grep writes them: `name:LINE: text` for a match, `name-LINE- text` around it, and `--` between groups. The lines are
 * copies, so keeping one does not keep the text.
 */
export function* formatMatches(
  name: string,
  text: string,
  { lines, columns }: LineMatches,
  context: number,
): Generator<string[]> {
  let [output, number, lastShown, upcoming] = [[] as string[], 0, 0, 0]
  for (const line of eachLine(text)) {
    number += 1
    const [previous = Number.NEGATIVE_INFINITY, next] = [lines[upcoming - 1], lines[upcoming]]
    if (number > previous + context) {
      if (next === undefined) break
      if (number < next - context) continue
    }
    if (context > 0 && lastShown > 0 && number > lastShown + 1) output.push('--')
    lastShown = number
    const [mark, column = 0] = number === next ? [':', columns[upcoming++]] : ['-']
    output.push(detach(`${name}${mark}${number}${mark} ${aroundMatch(line, column)}`))
    if (output.length < LINES_AT_ONCE) continue
    yield output
    output = []
  }
  if (output.length > 0) yield output
}

function aroundMatch(line: string, column: number): string {
  if (line.length <= MAX_LINE_CHARS) return line
  const start = characterBoundary(line, Math.max(0, column - CHARS_BEFORE_MATCH))
  const end = characterBoundary(line, start + MAX_LINE_CHARS)
  const from = start > 0 ? `[from character ${[...line.slice(0, start)].length + 1}] …` : ''
  return `${from}${line.slice(start, end)}${end < line.length ? '…' : ''}`
}
