import { isUtf8 } from 'node:buffer'
import iconv from 'iconv-lite'
import { decodeText } from './decode.js'
import { MAX_LOG_LINE } from './log-lines.js'

/** The guess sees this much, from the first line that is not UTF-8. A fixed size makes every reading of a log alike. */
const EVIDENCE_BYTES = 64 * 1024
/** No encoding fits a line that is shown into more bytes. */
const MAX_LINE_BYTES = 4 * MAX_LOG_LINE
/** Gitea cuts a line at this length, also within a character. */
const CUT_LINE_BYTES = 64 * 1024
const LINE_FEED = 0x0a

/** A log mixes the output of many programs, so each line is UTF-8 or else in one guessed code page. */
export class LogDecoder {
  guessedEncoding: string | undefined
  readonly #fallbacks: readonly string[]

  /** `fallbacks` are the code pages that the operator expects. */
  constructor(fallbacks: readonly string[] = []) {
    this.#fallbacks = fallbacks
  }

  async *toUtf8(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let held: Buffer = Buffer.alloc(0)
    for await (const chunk of chunks) {
      held = held.length > 0 ? Buffer.concat([held, chunk]) : chunk
      const end =
        held.length > MAX_LINE_BYTES && !held.includes(LINE_FEED) ? held.length : held.lastIndexOf(LINE_FEED) + 1
      const ready = this.#convert(held.subarray(0, end), false)
      held = held.subarray(ready.used)
      if (ready.used > 0) yield ready.bytes
    }
    if (held.length > 0) yield this.#convert(held, true).bytes
  }

  /** Converts whole lines, but stops before a guess that more of the log could still change. */
  #convert(bytes: Buffer, isLast: boolean): { bytes: Buffer; used: number } {
    if (isUtf8(bytes)) return { bytes, used: bytes.length }
    const converted: Buffer[] = []
    let used = 0
    for (const line of splitLines(bytes)) {
      if (isLegacy(line)) {
        if (!this.guessedEncoding && !isLast && bytes.length - used < EVIDENCE_BYTES) break
        this.guessedEncoding ??= guessEncoding(bytes.subarray(used, used + EVIDENCE_BYTES), this.#fallbacks)
        converted.push(Buffer.from(iconv.decode(line, this.guessedEncoding)))
      } else converted.push(line)
      used += line.length
    }
    return { bytes: Buffer.concat(converted), used }
  }
}

/** Each with its line feed. */
function* splitLines(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length
    yield bytes.subarray(start, end)
    start = end
  }
}

function isLegacy(line: Buffer): boolean {
  return line.length < CUT_LINE_BYTES && !isUtf8(line)
}

/** Time stamps and terminal codes would only blur the guess, or make the lines look binary. */
function guessEncoding(sample: Buffer, fallbacks: readonly string[]): string {
  // The sample may end within a character of a line that is UTF-8.
  const whole = sample.subarray(0, sample.length < EVIDENCE_BYTES ? undefined : sample.lastIndexOf(LINE_FEED) + 1)
  const evidence = Buffer.concat([...splitLines(whole)].filter(isLegacy))
    .toString('latin1')
    .replace(/^\d{4}-\S+Z /gm, '')
    .replace(/[^\n -\xff]/g, '')
  const encoding = decodeText(Buffer.from(evidence, 'latin1'), { fallbacks })?.encoding
  // A line feed is found as one byte, which it is not in these.
  return encoding && !/^UTF-(16|32)/i.test(encoding) ? encoding : 'windows-1252'
}
