import { createHash } from 'node:crypto'
import type { Disclosure, Trace } from '../../core/call.js'
import { ValidationError } from '../../core/errors.js'
import { countLineBreaks, plural } from '../../core/text.js'
import type { Listing, Output } from '../../tools/output.js'
import type { Piece } from './piece.js'
import { endOfPiece, skipLines } from './piece.js'

type RedactedLines = readonly string[] | AsyncIterable<string>

/** Takes from a listing only as much as it needs to reach the wanted page. */
export async function cutListing(
  {
    lines,
    noun = 'lines',
    perPage,
    revision,
  }: Omit<Listing, 'lines'> & Pick<Output, 'revision'> & { readonly lines: RedactedLines },
  page: number,
  room: number,
  trace: Trace,
): Promise<Piece> {
  // The pages of one commit cannot change, so they need no digests.
  const hash = revision ? undefined : createHash('sha1')
  const buffer = new ListingBuffer(lines, trace)
  const endOfPage = (): number => {
    const end = endOfPiece(buffer.text, 0, buffer.text.length, room)
    return perPage === undefined ? end : Math.min(end, skipLines(buffer.text, 0, perPage))
  }
  try {
    for (let reached = 1, first = 1; ; reached += 1) {
      while (endOfPage() === buffer.text.length && (await buffer.pull()));
      const text = buffer.take(endOfPage(), reached === page)
      const isLast = buffer.text === '' && buffer.ended
      if (reached === page) {
        const last = first + countLineBreaks(text, 0, text.length - 1)
        const total = Array.isArray(lines) || isLast ? ` of ${buffer.lineCount}` : ''
        const shown = `${noun} ${first}-${last}${total} (page ${page})`
        const digests = hash && {
          before: hash.copy().digest('base64'),
          through: isLast ? undefined : hash.update(text).digest('base64'),
        }
        if (isLast) return { text, digests, shown: page === 1 ? undefined : shown }
        return { text, digests, shown, next: { page: page + 1 } }
      }
      if (isLast) throw new ValidationError(`page ${page} is past the end: the result has ${plural(reached, 'page')}.`)
      first += countLineBreaks(text)
      hash?.update(text)
    }
  } finally {
    await buffer.close()
  }
}

/** Holds the text that is not yet paged. What an item discloses is recorded only if some of it is sent. */
class ListingBuffer {
  text = ''
  ended = false
  lineCount = 0
  readonly #source: AsyncIterator<string> | Iterator<string>
  readonly #trace: Trace
  #pending: { length: number; disclosure: Disclosure }[] = []

  constructor(lines: RedactedLines, trace: Trace) {
    this.#source = Symbol.asyncIterator in lines ? lines[Symbol.asyncIterator]() : [lines.join('\n')].values()
    this.#trace = trace
  }

  async pull(): Promise<boolean> {
    const [{ done, value }, disclosure] = await this.#trace.capture(async () => this.#source.next())
    this.ended = done === true
    if (done) return false
    const part = this.lineCount > 0 ? `\n${value}` : value
    // The line break belongs to the part before, on whose page it falls.
    const previous = this.#pending.at(-1)
    if (previous) previous.length += part.length - value.length
    this.#pending.push({ length: value.length + (previous ? 0 : part.length - value.length), disclosure })
    this.text += part
    this.lineCount += countLineBreaks(value) + 1
    return true
  }

  take(length: number, isSent: boolean): string {
    let left = length
    for (const part of this.#pending) {
      if (left > 0 && isSent) this.#trace.merge(part.disclosure)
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
