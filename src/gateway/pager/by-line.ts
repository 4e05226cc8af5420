import { ValidationError } from '../../core/errors.js'
import { splitLines } from '../../core/line-diff.js'
import { clip, countLineBreaks } from '../../core/text.js'
import { checkRange, type LineRange, type Rows } from '../../tools/output.js'
import type { Piece } from './piece.js'
import { endOfPiece, skipCharacters, skipLines } from './piece.js'

const CLIPPED = ' [the line goes on]'

function countLines(text: string): number {
  return countLineBreaks(text) + (text === '' || text.endsWith('\n') ? 0 : 1)
}

/** Rows that belong to one line stay together. The first line always shows, clipped if need be. */
export function cutRows(
  {
    rows,
    total,
    resumeAt,
  }: Omit<Rows, 'rows'> & { readonly rows: readonly { readonly line: number; readonly text: string }[] },
  room: number,
): Piece {
  let [count, used] = [0, 0]
  for (; count < rows.length && used + (rows[count]?.text.length ?? 0) < room; count += 1)
    used += (rows[count]?.text.length ?? 0) + 1
  const first = rows[0]?.line ?? 1
  const firstLeftOut = rows[count]?.line
  const taken = rows.filter(({ line }) => firstLeftOut === undefined || line < firstLeftOut || line === first)
  const share = firstLeftOut === first ? Math.floor(room / taken.length) - CLIPPED.length : room
  const text = taken
    .map((row) => (row.text.length > share ? clip(row.text, Math.max(share, 20)) + CLIPPED : row.text))
    .join('\n')
  const start_line = rows[taken.length]?.line ?? resumeAt
  const last = taken.at(-1)?.line ?? first
  const isAll = start_line === undefined && first === 1 && last === total
  return {
    text,
    shown: isAll || taken.length === 0 ? undefined : `lines ${first}-${last} of ${total}`,
    next: start_line ? { start_line } : undefined,
  }
}

export function cutLines(text: string, range: LineRange, room: number): Piece {
  if (!range.isNumbered) return cutPlainLines(text, range, room)
  // The numbers take room too, so the piece shrinks until it fits with them.
  for (let plainRoom = room; ; ) {
    const piece = cutPlainLines(text, range, plainRoom)
    const numbered = splitLines(piece.text)
      .map((line, index) => `${(range.start_line ?? 1) + index}: ${line}`)
      .join('')
    if (numbered.length <= room) return { ...piece, text: numbered }
    plainRoom = Math.floor((piece.text.length * room) / numbered.length)
  }
}

function cutPlainLines(text: string, range: LineRange, room: number): Piece {
  const { start_line: first = 1, end_line: wantedLast, start_column: column = 1 } = range
  if (first === 1 && column === 1 && wantedLast === undefined && text.length <= room) return { text }
  const total = countLines(text)
  checkRange(range, total)
  const lineStart = skipLines(text, 0, first - 1)
  const start = skipCharacters(text, lineStart, column - 1)
  if (column > 1 && start >= skipLines(text, lineStart, 1))
    throw new ValidationError(`start_column ${column} is past the end of line ${first}.`)
  const rangeEnd = wantedLast === undefined ? text.length : skipLines(text, lineStart, wantedLast - first + 1)
  const end = endOfPiece(text, start, rangeEnd, room)
  const piece = text.slice(start, end)
  if (end < rangeEnd && !piece.endsWith('\n')) {
    const nextColumn = column + [...piece].length
    const shown = `characters ${column}-${nextColumn - 1} of line ${first} of ${total}`
    return { text: piece, shown, next: { start_line: first, start_column: nextColumn } }
  }
  const last = first + countLineBreaks(text, start, end - 1)
  return {
    text: piece,
    shown:
      total === 0 ? undefined : `lines ${first}-${last} of ${total}${column > 1 ? `, from character ${column}` : ''}`,
    next: end < rangeEnd ? { start_line: last + 1, start_column: undefined } : undefined,
  }
}
