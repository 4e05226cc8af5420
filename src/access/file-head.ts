import { ValidationError } from '../core/errors.js'
import { characterBoundary } from '../core/text.js'
import type { CallScreen } from '../redaction/redactor.js'
import type { FileContent } from '../sources/contract.js'
import type { FileHead } from '../sources/files/contract.js'

export const TRUNCATED = '\n\n...[TRUNCATED]...'

/** Where reading stopped, half a secret may stand unrecognised. This much of the end never goes out. */
const UNSAFE_TAIL_CHARS = 32 * 1024
const MAX_BYTES_PER_CHAR = 4

/** Enough for `maxChars` in any encoding, with room to see a secret across the cut whole. */
export function bytesFor(maxChars: number): number {
  return (maxChars + 2 * UNSAFE_TAIL_CHARS) * MAX_BYTES_PER_CHAR
}

export interface FilePiece {
  readonly content: FileContent
  /** Set if the text goes on: how many of its characters lie before the cut. */
  readonly cutAt?: number
}

/** Masks all that was read, and only then cuts. */
export function screenHead(
  { content, isWhole }: FileHead,
  offset: number,
  maxChars: number,
  screen: CallScreen,
): FilePiece {
  if (content.kind === 'binary' && !isWhole)
    throw new ValidationError('The file is binary and larger than MAX_FILE_SIZE_BYTES, so no part of it is shown.')
  const screened = screen.file(content)
  if (screened.kind === 'binary' && offset > 0) throw new ValidationError('The file is binary, so it takes no offset.')
  if (screened.kind === 'binary') return { content: screened }

  const { text } = screened
  const safeEnd = isWhole ? text.length : characterBoundary(text, text.length - UNSAFE_TAIL_CHARS)
  let [end, count] = [0, 0]
  const advanceTo = (characters: number): number => {
    for (; count < characters && end < safeEnd; count += 1) end += (text.codePointAt(end) ?? 0) > 0xffff ? 2 : 1
    return end
  }
  const start = advanceTo(offset)
  if (offset > 0 && start >= safeEnd)
    throw new ValidationError(`offset ${offset} is past the end: ${count} characters can be read.`)
  const piece = text.slice(start, advanceTo(offset + maxChars))
  const isLast = isWhole && end === text.length
  return {
    content: { ...screened, text: screen.passCut(isLast ? piece : piece + TRUNCATED) },
    cutAt: isLast ? undefined : count,
  }
}
