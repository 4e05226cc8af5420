import iconv from 'iconv-lite'
import { type DecodedText, describeEncoding } from '../core/decode.js'
import { fits } from '../core/encodings/code-pages.js'
import { ValidationError } from '../core/errors.js'
import { type Side, unifiedDiff } from '../core/unified-diff.js'
import type { Policy } from '../policy/guards.js'
import type { FileContent, Repository, TreeEntry } from '../sources/contract.js'
import type { Changes, FileChange } from '../sources/history.js'

export type FileDiff = { readonly hunks: readonly string[]; readonly note?: string } | { readonly withheld: string }

type Text = FileContent & { readonly kind: 'text' }

/** Compares the real texts, so that a changed secret shows as a change, and shows the screened ones. */
export async function diffFile(
  { from = '', to }: Changes,
  { before, after }: FileChange,
  repository: Repository,
  { call, screen }: Policy,
): Promise<FileDiff> {
  if (before?.id === after?.id) return { hunks: [] }
  const read = async (entry: TreeEntry | undefined, commit: string): Promise<FileContent> => {
    if (!entry) return plainText('')
    if (entry.kind === 'submodule') return plainText(`Subproject commit ${entry.id}\n`)
    return repository.read({ ...entry, commit })
  }
  try {
    const contents = await Promise.all([read(before, from), read(after, to)])
    const whyMissing = contents.map(({ lfs }) => lfs?.whyMissing).find(Boolean)
    // A pointer against the other side's content would show changes that nobody made.
    const [older, newer] = contents.map((side) => (whyMissing && side.lfs ? plainText(side.lfs.pointer) : side))
    if (older?.kind !== 'text' || newer?.kind !== 'text') return { withheld: 'the file is binary' }
    const sides = inOneEncoding(older, newer)
    const [oldSide, newSide] = sides.map((side) => ({ real: side.text, shown: screen.uncounted(side) })) as [Side, Side]
    if (before && after && oldSide.real === newSide.real) return { withheld: 'only the encoding changed' }
    const hunks = unifiedDiff(oldSide, newSide)
    if (oldSide.real !== oldSide.shown || newSide.real !== newSide.shown) screen.countMarks(hunks)
    call.trace.recordServed(repository.info.fullName, (after ?? before)?.path)
    const guess = sides.findLast(({ guessed }) => guessed)
    const note = whyMissing
      ? `This is the Git LFS pointer; the content is not available. ${whyMissing}`
      : guess && `Decoded from ${describeEncoding(guess)}.`
    return { hunks, note }
  } catch (error) {
    if (error instanceof ValidationError) return { withheld: 'the file is larger than MAX_FILE_SIZE_BYTES' }
    throw error
  }
}

function plainText(text: string): Text {
  return { kind: 'text', text, size: text.length, encoding: 'UTF-8', guessed: false }
}

/** Two guesses at one file may differ, and its unchanged lines would then show as changed. */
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

/** If none is shared, the file may really have been converted. */
function sharesLineBeyondAscii(left: Text, right: Text): boolean {
  const lines = new Set(left.text.split('\n'))
  return right.text.split('\n').some((line) => /\P{ASCII}/u.test(line) && lines.has(line))
}
