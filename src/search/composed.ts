// `é` may be one character or two, which look the same. So a line matches if it does as written or when composed.
import { eachLine, type LineMatches, type Matcher } from './line-matches.js'

/** Nothing below the combining marks changes when composed. */
const MAY_COMPOSE = /[\u0300-\uffff]/

/** Composing would turn these three into ASCII, and a search for a stray Kelvin sign must be able to find one. */
const ALL_BUT_LOOKALIKES = /[^\u037e\u1fef\u212a]+/g

export function compose(text: string): string {
  // Nearly all text is composed already, and checking that is far faster than composing it.
  if (!MAY_COMPOSE.test(text) || text.normalize() === text) return text
  return text.replace(ALL_BUT_LOOKALIKES, (part) => part.normalize())
}

/** Returns the composed form of those lines that composing changes. The index holds them beside the text. */
export function composedLines(text: string): string {
  if (compose(text) === text) return ''
  return [...eachLine(text)].flatMap((line) => (compose(line) === line ? [] : compose(line))).join('\n')
}

/** Also matches the composed text. Pass `composed` if composing changes the query itself. */
export function alsoComposed(written: Matcher, composed: Matcher = written): Matcher {
  return {
    needs: composed === written ? written.needs : { any: [written.needs, composed.needs] },
    async find(text, path): Promise<LineMatches> {
      const found = await written.find(text, path)
      const composedText = compose(text)
      if (composed === written && composedText === text) return found
      return merge(found, await composed.find(composedText, path), text)
    },
  }
}

function merge(written: LineMatches, composed: LineMatches, text: string): LineMatches {
  if (composed.lines.length === 0) return written
  const merged: LineMatches = { lines: [], columns: [] }
  let [number, nextWritten, nextComposed] = [0, 0, 0]
  for (const line of eachLine(text)) {
    number += 1
    const asWritten = written.lines[nextWritten] === number ? written.columns[nextWritten++] : undefined
    const asComposed = composed.lines[nextComposed] === number ? composed.columns[nextComposed++] : undefined
    const column = asWritten ?? (asComposed === undefined ? undefined : offsetAsWritten(line, asComposed))
    if (column === undefined) continue
    merged.lines.push(number)
    merged.columns.push(column)
  }
  return merged
}

function offsetAsWritten(line: string, composedOffset: number): number {
  let [low, high] = [0, line.length]
  while (low < high) {
    const middle = (low + high) >> 1
    if (compose(line.slice(0, middle)).length < composedOffset) low = middle + 1
    else high = middle
  }
  return low
}
