import { createRequire } from 'node:module'
import iconv from 'iconv-lite'
import type * as Detector from 'jschardet'
import { codePageNamed, fits, WESTERN } from './code-pages.js'

/** The code pages that a guess chooses from. Each rare one that is added makes short texts in the others go wrong. */
const COMMON = [
  ...[1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257].map((number) => `windows-${number}`),
  ...['iso-8859-2', 'iso-8859-5', 'iso-8859-7', 'koi8-r', 'koi8-u', 'cp866', 'cp874'],
  ...['gb18030', 'big5', 'cp932', 'euc-jp', 'cp949'],
]
/** Most files in a code page are western, so another code page must score this many times higher to win. */
const WESTERN_BIAS = 1.25
const BETTER_KNOWN_AS: Record<string, string> = { CP932: 'Shift_JIS', CP949: 'EUC-KR', CP874: 'windows-874' }
const SIGNS_OF_GARBLING = new RegExp(
  [
    // Accents become stray letters of another script: "Josι Garcνa".
    String.raw`(?<=[a-z])[^\P{L}\p{sc=Latin}](?!\P{ASCII})|(?<!\P{ASCII})[^\P{L}\p{sc=Latin}](?=[a-z])`,
    // Chinese becomes Korean with Chinese characters in it, or Cyrillic with capitals and box lines in its words.
    String.raw`\p{sc=Hangul}\p{sc=Han}|\p{sc=Han}\p{sc=Hangul}`,
    String.raw`(?=\P{ASCII}{2})(?:\p{Ll}\p{Lu}|\p{L}[\u2500-\u25a0]|[\u2500-\u25a0]\p{L})`,
  ].join('|'),
  'gu',
)

/** Picks the listed code page that fits and reads most like a language, or else the first that fits. */
export function chooseCodePage(sample: Buffer, listed: readonly string[]): string | undefined {
  const fitting = listed.filter((encoding) => fits(sample, encoding))
  if (fitting.length < 2) return fitting[0]
  const decodings = fitting.map((encoding) => iconv.decode(sample, encoding))
  const positions = rank(sample).map(({ encoding }) => decodings.indexOf(iconv.decode(sample, encoding)))
  return fitting[positions.find((position) => position >= 0) ?? 0]
}

export function guessCodePage(sample: Buffer): string {
  // The detector passes over EUC-JP where a text is nearly all kana.
  if (fits(sample, 'EUC-JP') && nonAsciiShare(iconv.decode(sample, 'EUC-JP'), /[ぁ-ヶー]{3,}/gu) > 0.5) return 'EUC-JP'
  const ranked = rank(sample, COMMON).filter(
    ({ encoding }) => fits(sample, encoding) && !looksGarbled(iconv.decode(sample, encoding)),
  )
  const [best] = ranked
  if (!best) return WESTERN
  const western = ranked.find(({ encoding }) => encoding === WESTERN)
  const isWestern = (western && western.confidence * WESTERN_BIAS >= best.confidence) || hasOnlyWesternSigns(sample)
  return isWestern ? WESTERN : best.encoding
}

function looksGarbled(text: string): boolean {
  return nonAsciiShare(text, SIGNS_OF_GARBLING) > 0.2
}

/** The length of the pattern's matches, relative to the number of non-ASCII characters. */
function nonAsciiShare(text: string, pattern: RegExp): number {
  return (text.match(pattern)?.join('').length ?? 0) / (text.match(/\P{ASCII}/gu)?.length ?? 1)
}

/** A sign such as © or ° belongs to no language, so the detector has nothing to go by. */
function hasOnlyWesternSigns(sample: Buffer): boolean {
  const text = iconv.decode(sample, WESTERN)
  return !/\P{ASCII}{2}|[^\p{ASCII}€…‘’“”•–—™§©«®°±²µ·»×÷\u00a0£]|[a-z][§©«®±£][a-z]|[£©®][a-z]/u.test(text)
}

function rank(sample: Buffer, includeEncodings?: readonly string[]): { encoding: string; confidence: number }[] {
  // The detector is loaded on first use: its models take time and memory, and most gateways never need them.
  const { chardet }: typeof Detector = createRequire(import.meta.url)('jschardet')
  return chardet.detectAll(sample, { includeEncodings, ignoreThreshold: true }).flatMap(({ encoding, confidence }) => {
    const name = encoding && codePageNamed(BETTER_KNOWN_AS[encoding] ?? encoding.replace('Windows', 'windows'))
    return name ? { encoding: name, confidence } : []
  })
}
