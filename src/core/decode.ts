import { isUtf8 } from 'node:buffer'
import iconv from 'iconv-lite'
import { fits } from './encodings/code-pages.js'
import { chooseCodePage, guessCodePage } from './encodings/guess.js'
import { encodingDeclaredIn } from './encodings/in-file.js'
import type { Declaration } from './encodings/in-repository.js'

export interface DecodedText {
  readonly text: string
  readonly encoding: string
  /** True if no byte-order mark, valid UTF-8 or declaration settled the encoding. */
  readonly guessed: boolean
  /** It is valid UTF-8, but perhaps by accident. */
  readonly isDoubtful?: boolean
  /** Where the code page was named, if it was. */
  readonly source?: Declaration['source'] | 'the file itself' | 'FALLBACK_ENCODINGS'
}

/** Helps to choose a code page for bytes that are not Unicode. */
export interface EncodingHints {
  /** What the repository says about the file. */
  readonly declared?: Declaration
  readonly fallbacks?: readonly string[]
}

type EncodingChoice = Omit<DecodedText, 'text'>

const SAMPLE_BYTES = 8000
const MAX_ACCIDENTAL_PAIRS = 8
const ORDINARY_RUN = /^(?:[\xa0-\xff]+|\p{sc=Latin}+|\p{sc=Cyrillic}+|\p{sc=Greek}+|[א-ת]+|[ء-ي]+)$/u

const BYTE_ORDER_MARKS: readonly (readonly [hex: string, encoding: string])[] = [
  ['efbbbf', 'UTF-8'],
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
]

/** Returns the text without a byte-order mark, or `undefined` if the bytes are binary. */
export function decodeText(bytes: Buffer, hints: EncodingHints = {}): DecodedText | undefined {
  const marked = markedEncoding(bytes)
  if (!marked && !bytes.includes(0)) {
    if (isUtf8(bytes)) return decodeUtf8(bytes, hints)
    if (!looksLikeText(bytes.toString('latin1'))) return undefined
    const choice = findCodePage(bytes, hints)
    return { ...choice, text: iconv.decode(bytes, choice.encoding) }
  }
  const encoding = marked ?? guessWithNulBytes(bytes)
  if (encoding === undefined) return undefined
  const text = iconv.decode(bytes, encoding)
  return looksLikeText(text) ? { text, encoding, guessed: !marked } : undefined
}

/** Tells a reader how far to trust the decoding. Returns `undefined` for plain UTF-8. */
export function describeEncoding({ encoding, guessed, source }: EncodingChoice): string | undefined {
  if (source) return `${encoding} (${guessed ? 'from' : 'declared in'} ${source})`
  if (guessed) return `${encoding} (a guess: the file is not marked, and not valid UTF-8 text)`
  return encoding === 'UTF-8' ? undefined : encoding
}

export function markedEncoding(bytes: Buffer): string | undefined {
  const firstBytes = bytes.toString('hex', 0, 4)
  return BYTE_ORDER_MARKS.find(([mark]) => firstBytes.startsWith(mark))?.[1]
}

/** Unmarked UTF-16 shows as zeros in every other byte, where the text is ASCII. */
export function guessUtf16(bytes: Buffer): string | undefined {
  if (bytes.length % 2 !== 0) return undefined
  const sample = bytes.subarray(0, SAMPLE_BYTES)
  const share = (parity: number): number =>
    sample.filter((byte, at) => byte === 0 && at % 2 === parity).length / (sample.length / 2)
  const [even, odd] = [share(0), share(1)]
  if (odd > 0.4 && even < 0.1) return 'UTF-16LE'
  return even > 0.4 && odd < 0.1 ? 'UTF-16BE' : undefined
}

/** A NUL byte means UTF-16, a binary file, or the rare source file with a literal NUL. */
function guessWithNulBytes(bytes: Buffer): string | undefined {
  return guessUtf16(bytes) ?? (isUtf8(bytes) ? 'UTF-8' : undefined)
}

/** Checks for GBK and the like, a word or two of which can be valid UTF-8: 状态 reads as a Hebrew sign and an accent. */
function decodeUtf8(bytes: Buffer, { declared, fallbacks = [] }: EncodingHints): DecodedText {
  const plain = { text: bytes.toString(), encoding: 'UTF-8', guessed: false }
  if (!mayBeAccidental(plain.text, bytes.length)) return plain
  const inFile = encodingDeclaredIn(bytes)
  const choices: EncodingChoice[] = [
    ...(inFile ? [{ encoding: inFile, guessed: false, source: 'the file itself' } as const] : []),
    ...(declared ? [{ ...declared, guessed: false }] : []),
    ...fallbacks.map((encoding) => ({ encoding, guessed: true, source: 'FALLBACK_ENCODINGS' }) as const),
  ]
  const decodings = choices.map((choice) => ({ ...choice, text: iconv.decode(bytes, choice.encoding) }))
  const doubleByte = decodings.find(({ text, encoding }) => text.length === plain.text.length && fits(bytes, encoding))
  return doubleByte ?? { ...plain, isDoubtful: true }
}

/** Whether the non-ASCII text is only a few two-byte characters, which form no word and no common sign. */
function mayBeAccidental(text: string, size: number): boolean {
  const extraBytes = size - text.length
  if (extraBytes === 0 || extraBytes > MAX_ACCIDENTAL_PAIRS) return false
  const runs = text.match(/[A-Za-z]?\P{ASCII}+[A-Za-z]?/gu) ?? []
  return runs.every((run) => /^[\x80-\u07ff]+$/.test(run) && !ORDINARY_RUN.test(run))
}

/** Prefers a declared code page to one in `FALLBACK_ENCODINGS`, and that to a guess. */
function findCodePage(bytes: Buffer, { declared, fallbacks = [] }: EncodingHints): EncodingChoice {
  const sample = nonAsciiLines(bytes)
  const inFile = encodingDeclaredIn(bytes)
  if (inFile && fits(sample, inFile)) return { encoding: inFile, guessed: false, source: 'the file itself' }
  if (declared && fits(sample, declared.encoding)) return { ...declared, guessed: false }
  if (isMostlyUtf8(sample)) return { encoding: 'UTF-8', guessed: true }
  const listed = chooseCodePage(sample, fallbacks)
  if (listed) return { encoding: listed, guessed: true, source: 'FALLBACK_ENCODINGS' }
  return { encoding: guessCodePage(sample), guessed: true }
}

/** Samples only the lines with non-ASCII bytes, which the many ASCII lines of source code would outweigh. */
function nonAsciiLines(bytes: Buffer): Buffer {
  let sample = ''
  for (const line of bytes.toString('latin1').split('\n')) {
    const first = line.search(/[\x80-\xff]/)
    if (first >= 0) sample += `${line.slice(Math.max(0, first - 60), first + SAMPLE_BYTES).trimStart()}\n`
    if (sample.length >= SAMPLE_BYTES) break
  }
  return Buffer.from(sample.slice(0, -1), 'latin1')
}

function isMostlyUtf8(sample: Buffer): boolean {
  const others = sample.toString().match(/\P{ASCII}/gu) ?? []
  return others.filter((character) => character === '\ufffd').length * 4 <= others.length
}

function looksLikeText(text: string): boolean {
  const half = SAMPLE_BYTES / 2
  const sample = text.length <= SAMPLE_BYTES ? text : text.slice(0, half) + text.slice(-half)
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the control codes that text does not use
  const controls = sample.match(/[\x00-\x07\x0e-\x19\x1c-\x1f]/g)?.length ?? 0
  return controls <= sample.length / 100
}
