import { createHash } from 'node:crypto'
import type { Outgoing, Trace } from '../core/call.js'
import { ValidationError } from '../core/errors.js'
import { countLineBreaks, plural } from '../core/text.js'
import type { Listing, Output } from '../tools/output.js'
import { endOfPiece, type Piece, skipLines } from './cut.js'

/** Takes from a listing only as much as it needs to reach the wanted page. */
export async function cutPage(
  { lines, noun, page = 1, perPage, revision }: Listing & Pick<Output, 'revision'>,
  room: number,
  trace: Trace,
): Promise<Piece> {
  // The pages of one commit cannot change.
  const hash = revision ? undefined : createHash('sha1')
  const parts = new Parts(lines, trace)
  const endOfPage = (): number => {
    const end = endOfPiece(parts.text, 0, parts.text.length, room)
    return perPage === undefined ? end : Math.min(end, skipLines(parts.text, 0, perPage))
  }
  try {
    for (let reached = 1, first = 1; ; reached += 1) {
      while (endOfPage() === parts.text.length && (await parts.pull()));
      const text = parts.take(endOfPage(), reached === page)
      const isLast = parts.text === '' && parts.ended
      if (reached === page) {
        const last = first + countLineBreaks(text, 0, text.length - 1)
        const total = Array.isArray(lines) || isLast ? ` of ${parts.lineCount}` : ''
        const shown = `${noun} ${first}-${last}${total} (page ${page})`
        const digests = hash && {
          before: hash.copy().digest('base64'),
          through: isLast ? undefined : hash.update(text).digest('base64'),
        }
        return {
          text,
          digests,
          shown: page === 1 && isLast ? undefined : shown,
          next: isLast ? undefined : { page: page + 1 },
        }
      }
      if (isLast) throw new ValidationError(`page ${page} is past the end: the result has ${plural(reached, 'page')}.`)
      first += countLineBreaks(text)
      hash?.update(text)
    }
  } finally {
    await parts.close()
  }
}

/** The text not yet paged. What making a part read or masked counts only if some of that part goes out. */
class Parts {
  text = ''
  ended = false
  lineCount = 0
  readonly #source: AsyncIterator<string> | Iterator<string>
  readonly #trace: Trace
  #pending: { length: number; notes: Outgoing }[] = []

  constructor(lines: Listing['lines'], trace: Trace) {
    this.#source = Symbol.asyncIterator in lines ? lines[Symbol.asyncIterator]() : [lines.join('\n')].values()
    this.#trace = trace
  }

  async pull(): Promise<boolean> {
    const [{ done, value }, notes] = await this.#trace.apart(async () => this.#source.next())
    this.ended = done === true
    if (done) return false
    const part = this.lineCount > 0 ? `\n${value}` : value
    // The line break belongs to the part before, on whose page it falls.
    const previous = this.#pending.at(-1)
    if (previous) previous.length += part.length - value.length
    this.#pending.push({ length: value.length + (previous ? 0 : part.length - value.length), notes })
    this.text += part
    this.lineCount += countLineBreaks(value) + 1
    return true
  }

  take(length: number, goesOut: boolean): string {
    let left = length
    for (const part of this.#pending) {
      if (left > 0 && goesOut) this.#trace.add(part.notes)
      const used = Math.min(left, part.length)
      part.length -= used
      left -= used
    }
    this.#pending = this.#pending.filter((part) => part.length > 0)
    const taken = this.text.slice(0, length)
    this.text = this.text.slice(length)
    return taken
  }

  async close(): Promise<void> {
    await this.#source.return?.()
  }
}
