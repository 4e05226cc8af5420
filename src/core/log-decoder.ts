import { isUtf8 } from 'node:buffer'
import iconv from 'iconv-lite'
import { decodeText } from './decode.js'
import { MAX_LOG_LINE } from './log-lines.js'

/** The guess uses this much, from the first line that is not UTF-8. A fixed size gives the same guess on every read. */
const SAMPLE_BYTES = 64 * 1024
/** A line of more bytes is too long to show, whatever its encoding. */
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
    let buffered: Buffer = Buffer.alloc(0)
    for await (const chunk of chunks) {
      buffered = buffered.length > 0 ? Buffer.concat([buffered, chunk]) : chunk
      const end =
        buffered.length > MAX_LINE_BYTES && !buffered.includes(LINE_FEED)
          ? buffered.length
          : buffered.lastIndexOf(LINE_FEED) + 1
      const ready = this.#convert(buffered.subarray(0, end), false)
      buffered = buffered.subarray(ready.used)
      if (ready.used > 0) yield ready.bytes
    }
    if (buffered.length > 0) yield this.#convert(buffered, true).bytes
  }

  /** Converts whole lines, but stops before a guess that more of the log could still change. */
  #convert(bytes: Buffer, isLast: boolean): { bytes: Buffer; used: number } {
    if (isUtf8(bytes)) return { bytes, used: bytes.length }
    const converted: Buffer[] = []
    let used = 0
    for (const line of splitLines(bytes)) {
      if (isInCodePage(line)) {
        if (!this.guessedEncoding && !isLast && bytes.length - used < SAMPLE_BYTES) break
        this.guessedEncoding ??= guessEncoding(bytes.subarray(used, used + SAMPLE_BYTES), this.#fallbacks)
        converted.push(Buffer.from(iconv.decode(line, this.guessedEncoding)))
      } else converted.push(line)
      used += line.length
    }
    return { bytes: Buffer.concat(converted), used }
  }
}

/** Yields each line with its line feed. */
function* splitLines(bytes: Buffer): Generator<Buffer> {
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length
    yield bytes.subarray(start, end)
    start = end
  }
}

function isInCodePage(line: Buffer): boolean {
  return line.length < CUT_LINE_BYTES && !isUtf8(line)
}

/** Time stamps and terminal codes would only blur the guess, or make the lines look binary. */
function guessEncoding(sample: Buffer, fallbacks: readonly string[]): string {
  // The sample may end within a character of a line that is UTF-8.
  const whole = sample.subarray(0, sample.length < SAMPLE_BYTES ? undefined : sample.lastIndexOf(LINE_FEED) + 1)
  const cleaned = Buffer.concat([...splitLines(whole)].filter(isInCodePage))
    .toString('latin1')
    .replace(/^\d{4}-\S+Z /gm, '')
    .replace(/[^\n -\xff]/g, '')
  const encoding = decodeText(Buffer.from(cleaned, 'latin1'), { fallbacks })?.encoding
  // Lines are split at the byte 0x0a, which would cut the characters of UTF-16 and UTF-32 apart.
  return encoding && !/^UTF-(16|32)/i.test(encoding) ? encoding : 'windows-1252'
}
