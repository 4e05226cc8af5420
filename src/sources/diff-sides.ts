import iconv from 'iconv-lite'
import type { DecodedText } from '../core/decode.js'
import { describeEncoding } from '../core/decode.js'
import { fits } from '../core/encodings/code-pages.js'
import type { FileContent } from './tree.js'

type Text = FileContent & { readonly kind: 'text' }

/** Prepares two versions of a file for comparison, with a note for the reader. `undefined` if one is binary. */
export function comparableSides(
  before: FileContent,
  after: FileContent,
): { older: Text; newer: Text; note: string | undefined } | undefined {
  const whyMissing = before.lfs?.whyMissing ?? after.lfs?.whyMissing
  // Comparing a pointer with the other side's content would show changes that nobody made.
  const [left, right] = [before, after].map((side) => (whyMissing && side.lfs ? plainText(side.lfs.pointer) : side))
  if (left?.kind !== 'text' || right?.kind !== 'text') return undefined
  const [older, newer] = inOneEncoding(left, right)
  const guess = [newer, older].find(({ guessed }) => guessed)
  const note = whyMissing
    ? `This is the Git LFS pointer; the content is not available. ${whyMissing}`
    : guess && `Decoded from ${describeEncoding(guess)}.`
  return { older, newer, note }
}

export function plainText(text: string): Text {
  return { kind: 'text', text, size: text.length, encoding: 'UTF-8', guessed: false }
}

/** Decodes both sides alike. Two guesses at one file may differ, and unchanged lines would then show as changed. */
function inOneEncoding(older: Text, newer: Text): [Text, Text] {
  const isCodePage = ({ encoding }: DecodedText): boolean => !encoding.startsWith('UTF')
  if (older.encoding === newer.encoding || !isCodePage(older) || !isCodePage(newer)) return [older, newer]
  const reread = (side: Text, { encoding, guessed, source }: Text): Text | undefined => {
    const bytes = iconv.encode(side.text, side.encoding)
    const isFaithful = side.guessed && !side.text.includes('\ufffd') && fits(bytes, encoding)
    return isFaithful ? { ...side, encoding, guessed, source, text: iconv.decode(bytes, encoding) } : undefined
  }
  const [asNewer, asOlder] = [reread(older, newer), reread(newer, older)]
  if (asNewer && sharesLineBeyondAscii(asNewer, newer)) return [asNewer, newer]
  return asOlder && sharesLineBeyondAscii(older, asOlder) ? [older, asOlder] : [older, newer]
}

/** If the sides share no such line, the file may really have been converted. */
function sharesLineBeyondAscii(left: Text, right: Text): boolean {
  const lines = new Set(left.text.split('\n'))
  return right.text.split('\n').some((line) => /\P{ASCII}/u.test(line) && lines.has(line))
}
