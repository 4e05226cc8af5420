// Finds the values in a column whose heading is a telling name: in CSV, in a Markdown table and in SQL's INSERT.

import type { Span } from '../../core/redacted-text.js'
import type { TextKind } from '../text-kinds.js'
import { parseName } from './names.js'
import { endOf, matchFrom, skip } from './patterns.js'
import type { Extent } from './read-value.js'
import { isRandom, isSecretValue } from './values.js'

/** Outside documents, only SQL has tables. */
export const INSERT_CLUE = 'insert into'

/** SQL's list of columns, or a line above Markdown's rule. */
const HEADING =
  /(?:INSERT INTO|insert into) \S{1,100} ?\((?<columns>[^()]{3,1000})\)\s{1,20}(?:VALUES|values)|\n(?<markdown>\|[^\n]{3,400})\n\|[ :|-]{3,400}\r?\n/g
const FIRST_LINE = /^(?!insert)(?<firstLine>[^\n]{3,400})\n/i
const HEADING_CELL = /^[\p{L}\w ./()#-]{0,40}$/u
/** Blank lines, and the bracket of SQL. */
const ROW_START = /[\r\n]{0,8}(?:\s{0,20}\()?/y

/** For each delimiter. The last group is the delimiter, unless the row ends. */
const CELLS = new Map(
  [',', ';', '|', '\t'].map((delimiter) => [
    delimiter,
    new RegExp(
      String.raw` {0,80}(?:"([^"\r\n]{0,2000})"|'([^'\r\n]{0,2000})'|\x60([^\x60\r\n]{0,2000})\x60|([^\r\n${delimiter}]{0,2000}?))` +
        String.raw` {0,80}(?:([${delimiter}])|\)(?:;|,(?=\s{0,20}\())|\)?(?:\r?\n|$))`,
      'dy',
    ),
  ]),
)

export function findInTables(text: string, textKind: TextKind): Span[] {
  const spans: Span[] = []
  const judgedAs = textKind === 'prose' ? 'code' : textKind
  let position = 0
  // CSV has no mark of its own, so its first line is tried.
  const firstHeading = (textKind === 'prose' && FIRST_LINE.exec(text)) || matchFrom(HEADING, text, 0)
  for (let heading = firstHeading; heading; heading = matchFrom(HEADING, text, position)) {
    const { firstLine, markdown, columns } = heading.groups ?? {}
    const line = firstLine ?? markdown ?? columns ?? ''
    const [delimiter = ','] = /[,;|\t]/.exec(line) ?? []
    const cells = line.split(delimiter).map((cell) => cell.trim().replace(/["'`*]/g, ''))
    const isHeading = cells.length > 1 && cells.every((cell) => HEADING_CELL.test(cell))
    const names = isHeading ? cells.map((cell) => parseName(cell)) : []
    const cellPattern = CELLS.get(delimiter)
    position = endOf(heading)
    if (!cellPattern || names.every((name) => !name || name.certainty === 'possible')) {
      // A table's heading on the second line is found by the line break before it.
      position -= Number(firstLine !== undefined)
      continue
    }
    while (position < text.length) {
      const row = readRow(cellPattern, text, skip(ROW_START, text, position), cells.length)
      if (row.cells.length !== cells.length) break
      for (const [column, [start, end]] of row.cells.entries()) {
        const name = names[column]
        const value = text.slice(start, end)
        // A column of tokens may be a parser's.
        if (name?.certainty !== 'certain' && !isRandom(value, true)) continue
        if (name && isSecretValue(value, name, judgedAs)) spans.push({ start, end, kind: name.kind })
      }
      position = row.end
      // In Markdown, a blank line ends the table.
      if (delimiter === '|' && text[position] !== '|') break
    }
  }
  return spans
}

function readRow(pattern: RegExp, text: string, start: number, columns: number): { cells: Extent[]; end: number } {
  const cells: Extent[] = []
  for (let end = start; ; ) {
    const cell = matchFrom(pattern, text, end)
    if (!cell || cells.length === columns) return { cells: [], end }
    cells.push(cell.indices?.slice(1, 5).find(Boolean) ?? [end, end])
    end = endOf(cell)
    if (!cell[5]) return { cells, end }
  }
}
