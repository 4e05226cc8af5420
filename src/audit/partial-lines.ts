import { createHash, type Hash } from 'node:crypto'

export const PARTIAL_LINE_REASON = 'torn_line'
export const HEAD_LOST_REASON = 'chain_head_lost'

const [QUOTE, BACKSLASH, OPEN, CLOSE] = Buffer.from('"\\{}')

/**
 * Whether an interrupted write can have left this line: an object that never closes, or the zeros after a power cut.
 * Neither can be parsed as an entry.
 */
export function isPartialLine(line: Buffer): boolean {
  if (line[0] !== OPEN) return line.length > 0 && line.every((byte) => byte === 0)
  let depth = 0
  let inString = false
  for (let at = 0; at < line.length; at += 1) {
    const byte = line[at]
    if (byte === QUOTE) inString = !inString
    else if (inString) at += Number(byte === BACKSLASH)
    else if (byte === OPEN) depth += 1
    else if (byte === CLOSE && --depth === 0) return false
  }
  return true
}

/** The digest in a `torn_line` entry, which ties the partial lines just before it into the chain. */
export class PartialLinesDigest {
  lines = 0
  readonly #hash: Hash = createHash('sha256')

  add(line: Buffer): void {
    this.lines += 1
    this.#hash.update(line).update('\n')
  }

  finish(): string {
    return this.#hash.digest('hex')
  }
}
