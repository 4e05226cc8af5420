import { closeSync, openSync, readSync } from 'node:fs'
import { type ChainHead, readChainFields } from './chain.js'
import { MAX_LINE_BYTES } from './entry.js'
import { isPartialLine } from './partial-lines.js'
import { rotatedFiles } from './rotated.js'

const FIRST_READ_BYTES = 4096
const NEWLINE = 0x0a

/** How a log file ends. */
export interface Tail {
  /** Its last entry, if that is chained. */
  readonly head: ChainHead | undefined
  /** The partial lines after that entry. A disk that stays nearly full can leave several. */
  readonly partialLines: readonly Buffer[]
  readonly lacksNewline: boolean
  /** True if the file is empty, or holds only partial lines. */
  readonly hasNoEntries: boolean
}

export function readTail(file: number, size: number): Tail {
  for (let length = FIRST_READ_BYTES; ; length *= 4) {
    const start = Math.max(0, size - length)
    const buffer = Buffer.allocUnsafe(size - start)
    const bytes = buffer.subarray(0, readSync(file, buffer, 0, buffer.length, start))
    const lacksNewline = bytes.length > 0 && bytes.at(-1) !== NEWLINE
    const partialLines: Buffer[] = []
    for (let end = bytes.length - Number(!lacksNewline); end >= 0; ) {
      const before = bytes.subarray(0, end).lastIndexOf(NEWLINE)
      if (before === -1 && start > 0) break
      const line = bytes.subarray(before + 1, end)
      const head = readChainFields(line)
      if (head || !isPartialLine(line)) return { head, partialLines, lacksNewline, hasNoEntries: false }
      partialLines.unshift(line)
      end = before
    }
    if (start === 0 || length > MAX_LINE_BYTES)
      return { head: undefined, partialLines, lacksNewline, hasNoEntries: start === 0 }
  }
}

/** The last entry of the file that was rotated last, if that is still beside the log and not compressed. */
export function headOfRotated(logPath: string): ChainHead | undefined {
  const newest = rotatedFiles(logPath).find(({ size }) => size > 0)
  if (!newest) return undefined
  try {
    const file = openSync(newest.path, 'r')
    try {
      return readTail(file, newest.size).head
    } finally {
      closeSync(file)
    }
  } catch {
    // A rotated file may be moving, or unreadable. It is only a fallback for the head file.
    return undefined
  }
}
