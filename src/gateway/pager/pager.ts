// The one place where a result is cut. Text is redacted first, since half a secret would not be recognised.

import { isGuardedText } from '../../access/guarded-text.js'
import type { Trace } from '../../core/call.js'
import { ValidationError } from '../../core/errors.js'
import type { RedactedText } from '../../core/redacted-text.js'
import type { Redactor } from '../../redaction/redactor.js'
import type { CharacterRange, FileOutput, Listing, Rows, Text } from '../../tools/output.js'
import { cutLines, cutRows } from './by-line.js'
import { cutListing } from './by-page.js'
import type { Piece } from './piece.js'
import { skipCharacters } from './piece.js'

export const TRUNCATED = '\n\n...[TRUNCATED]...'

/** The piece that the caller asked for, in at most `room` characters unless it asked for a number of them. */
export async function cutPiece(
  output: Listing | FileOutput | Rows,
  page: number,
  room: number,
  { redactor, trace }: { redactor: Redactor; trace: Trace },
): Promise<Piece> {
  const send = ({ text, marks }: RedactedText): string => {
    trace.recordMarks(marks)
    return text
  }
  const toSend = (text: Text): string => (isGuardedText(text) ? text.toString() : send(redactor.redact(text)))
  async function* redactEach(items: AsyncIterable<Text>): AsyncGenerator<string> {
    for await (const item of items) yield toSend(item)
  }
  switch (output.kind) {
    case 'file': {
      const { file, range } = output
      const text = file.text().toString()
      if ('offset' in range) return cutCharacters(text, range, file.facts.isPartial)
      return cutLines(text, range, room)
    }
    case 'listing': {
      const { lines } = output
      const redacted =
        Symbol.asyncIterator in lines ? redactEach(lines) : [send(redactor.redactOnce(lines, () => lines.join('\n')))]
      return cutListing({ ...output, lines: redacted }, page, room, trace)
    }
    case 'rows':
      return cutRows(
        { ...output, rows: output.rows.map(({ line, text }) => ({ line, text: toSend(text).replaceAll('\n', ' ') })) },
        room,
      )
  }
}

function cutCharacters(text: string, { offset, length, maxOffset }: CharacterRange, isPartial: boolean): Piece {
  const start = skipCharacters(text, 0, offset)
  if (offset > 0 && start === text.length)
    throw new ValidationError(`offset ${offset} is past the end: ${[...text].length} characters can be read.`)
  const end = skipCharacters(text, start, length)
  const piece = text.slice(start, end)
  if (end === text.length && !isPartial)
    return { text: piece, shown: offset > 0 ? `characters ${offset + 1} to the end` : undefined }
  const cutAt = offset + (end < text.length ? length : [...piece].length)
  const shown = `characters ${offset + 1}-${cutAt}`
  if (cutAt > maxOffset)
    return { text: piece + TRUNCATED, shown: `${shown}; the file goes on, but no more of it can be read` }
  return { text: piece + TRUNCATED, shown, next: { offset: cutAt } }
}
