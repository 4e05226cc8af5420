// Finds the values in a column whose heading is a telling name: in CSV, in a Markdown table and in SQL's INSERT.

import type { Span } from '../../core/redacted-text.js'
import type { TextKind } from '../text-kinds.js'
import { parseName } from './names.js'
import { endOf, matchFrom } from './patterns.js'
import type { Extent } from './read-value.js'
import { isSecretValue } from './values.js'

/** SQL's list of columns, or a line above Markdown's rule. */
const HEADING =
  /INSERT INTO \S{1,100} ?\((?<columns>[^()]{3,1000})\)\s{1,20}VALUES\s{0,20}|\n(?<markdown>\|[^\n]{3,400})\n\|[ :|-]{3,400}\r?\n/g
const FIRST_LINE = /^(?<firstLine>[^\n]{3,400})\n/
const CELL =
  /[ \t]{0,80}(?:"([^"\r\n]{0,2000})"|'([^'\r\n]{0,2000})'|`([^`\r\n]{0,2000})`|([^\r\n,;|\t]{0,2000}?))[ \t]{0,80}(?:([,;|\t])|\)[,;]?\s{0,20}|\r?\n|$)/dy

export function findInTables(text: string, textKind: TextKind): Span[] {
  const spans: Span[] = []
  let position = 0
  // CSV has no mark of its own, so its first line is tried.
  const firstHeading =
    (textKind === 'prose' && !text.startsWith('INSERT') && FIRST_LINE.exec(text)) || matchFrom(HEADING, text, 0)
  for (let heading = firstHeading; heading; heading = matchFrom(HEADING, text, position)) {
    const { firstLine, markdown, columns } = heading.groups ?? {}
    position = endOf(heading)
    const cells = (firstLine ?? markdown ?? columns ?? '')
      .split(/[,;|\t]/)
      .map((cell) => cell.trim().replace(/["'`*]/g, ''))
    const isHeading = cells.length > 1 && cells.every((cell) => /^[\p{L}\w ./-]{0,40}$/u.test(cell))
    const names = isHeading ? cells.map((cell) => parseName(cell)) : []
    // A table's heading on the second line is found by the line break before it.
    if (!names.some((name) => name?.certainty === 'certain')) {
      position -= Number(firstLine !== undefined)
      continue
    }
    for (let isWhole = true; isWhole && position < text.length; ) {
      const row = readRow(text, position + Number(text[position] === '('), cells.length)
      isWhole = row.cells.length === cells.length
      for (const [column, [start, end]] of isWhole ? row.cells.entries() : []) {
        const name = names[column]
        if (name && isSecretValue(text.slice(start, end), name, textKind === 'prose' ? 'code' : textKind))
          spans.push({ start, end, kind: name.kind })
      }
      if (isWhole) position = row.end
    }
  }
  return spans
}

function readRow(text: string, start: number, columns: number): { cells: Extent[]; end: number } {
  const cells: Extent[] = []
  for (let end = start; ; ) {
    const cell = matchFrom(CELL, text, end)
    if (!cell || cells.length === columns) return { cells: [], end }
    cells.push(cell.indices?.slice(1, 5).find(Boolean) ?? [end, end])
    end = endOf(cell)
    if (!cell[5]) return { cells, end }
  }
}
