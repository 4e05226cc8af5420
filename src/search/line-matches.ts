import { countLineBreaks, escapeRegExp } from '../core/text.js'
import type { RequiredLiterals } from './required-literals.js'

/** The lines that match, counted from 1, and the offset of the first match in each. */
export interface LineMatches {
  readonly lines: number[]
  readonly columns: number[]
}

export interface Matcher<Found extends LineMatches = LineMatches> {
  readonly needs: RequiredLiterals
  find(text: string, path: string): Found | Promise<Found>
}

/** Yields each line without its ending, as it is searched and shown. */
export function* eachLine(text: string): Generator<string> {
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    end = text.indexOf('\n', start)
    if (end === -1) end = text.length
    yield text.slice(start, text[end] === '\n' && text[end - 1] === '\r' ? end - 1 : end)
  }
}

/** `literal` holds no line ending, so the whole text can be searched at once. */
export function literalMatcher(literal: string, caseSensitive: boolean): (text: string) => LineMatches {
  const pattern = new RegExp(escapeRegExp(literal), caseSensitive ? 'gu' : 'giu')
  return (text) => {
    const matches: LineMatches = { lines: [], columns: [] }
    let [line, counted] = [1, 0]
    pattern.lastIndex = 0
    for (let found = pattern.exec(text); found; found = pattern.exec(text)) {
      line += countLineBreaks(text, counted, found.index)
      counted = found.index
      matches.lines.push(line)
      matches.columns.push(found.index - (text.lastIndexOf('\n', found.index) + 1))
      pattern.lastIndex = text.indexOf('\n', found.index) + 1 || text.length
    }
    return matches
  }
}
