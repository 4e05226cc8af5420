// A trigram here is three bytes of case-folded UTF-8, each reduced to six bits. Two trigrams may share a token, which
// can cause a needless read, but never a missed match. FTS5 gets each token once, which is several times faster.

const TRIGRAMS = 1 << 18
const DIGITS = Buffer.from('0123456789abcdefghijklmnopqrstuv')
const SPACE = 32
const LINE_FEED = 10

/** Letters fold to capitals, so that almost every printable ASCII character keeps a six-bit class of its own. */
const CLASS_OF = Uint8Array.from({ length: 256 }, (_, byte) => (byte >= 97 && byte <= 122 ? byte - 32 : byte) % 64)

const seenIn = new Uint32Array(TRIGRAMS)
const tokens = Buffer.alloc(TRIGRAMS * 5)
let round = 0

/** Gives letters that differ only in case the same form, wherever in a word they stand. */
export function foldCase(text: string): string {
  return text.toLowerCase().toUpperCase()
}

export function foldedBytes(text: string): Buffer {
  const bytes = Buffer.from(text)
  return bytes.length === text.length ? bytes : Buffer.from(foldCase(text))
}

/** The distinct trigrams within the lines of folded text, as tokens with spaces between. */
export function trigramTokens(folded: Uint8Array): string {
  round += 1
  let [trigram, run, length] = [0, 0, 0]
  for (let at = 0; at < folded.length; at += 1) {
    const byte = folded[at] as number
    trigram = ((trigram << 6) | (CLASS_OF[byte] as number)) & (TRIGRAMS - 1)
    run = byte === LINE_FEED ? 0 : run + 1
    if (run < 3 || seenIn[trigram] === round) continue
    seenIn[trigram] = round
    for (let shift = 15; shift >= 0; shift -= 5) tokens[length++] = DIGITS[(trigram >> shift) & 31] as number
    tokens[length++] = SPACE
  }
  return tokens.toString('latin1', 0, Math.max(0, length - 1))
}

export const PIECE_BYTES = 64 * 1024

/** A large file has nearly every trigram, so it is indexed in pieces. They end at line ends, which no match crosses. */
export function* piecesOf(folded: Buffer): Generator<Buffer> {
  for (let start = 0, end = 0; start < folded.length; start = end) {
    end = folded.indexOf(LINE_FEED, start + PIECE_BYTES) + 1 || folded.length
    yield folded.subarray(start, end)
  }
}
