// Splits text by script, and folds the differences that a reader does not count.

const HANGUL = String.raw`\p{sc=Hangul}`
const CJK = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー`
const SOUTHEAST_ASIAN = String.raw`\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`

export type Writing = 'latin' | 'korean' | 'unspaced' | 'other'

const WRITINGS: readonly Writing[] = ['latin', 'korean', 'unspaced', 'other']
const STRETCH = new RegExp(
  [
    String.raw`([\p{sc=Latin}\p{Nd}_][\p{sc=Latin}\p{Nd}_\p{M}]*)`,
    `([${HANGUL}]+)`,
    String.raw`((?:(?=\p{L})[${CJK}${SOUTHEAST_ASIAN}]\p{M}*)+)`,
    String.raw`((?:(?![\p{sc=Latin}${HANGUL}${CJK}${SOUTHEAST_ASIAN}])\p{L}\p{M}*)+)`,
  ].join('|'),
  'gu',
)

/** Soft hyphens, joiners, variation selectors and the Arabic stretching stroke, all of which stand inside words. */
const DECORATION = /[\u00ad\u0640\u2060]|\u200c|\u200d|\p{Variation_Selector}/gu

/** Composed, and with full-width and other presentation forms as the ordinary ones. */
export function ordinaryForms(text: string): string {
  // NFKC would write ™ as letters of the word before it, and takes apart a vowel that Thai and Lao type as one.
  return text
    .replace(/[\p{So}\p{No}]/gu, ' ')
    .normalize('NFKC')
    .replaceAll('\u0e4d\u0e32', '\u0e33')
    .replaceAll('\u0ecd\u0eb2', '\u0eb3')
}

/** The runs of letters and digits, cut wherever the way of writing changes. */
export function stretchesOf(text: string): [text: string, writing: Writing][] {
  return [...ordinaryForms(text).replace(DECORATION, '').matchAll(STRETCH)].map((found) => [
    found[0],
    WRITINGS[found.indexOf(found[0], 1) - 1] as Writing,
  ])
}

/** Accents, and the optional vowel marks of Hebrew and Arabic. The vowel signs of Indic scripts are letters, but the nukta is not. */
const OPTIONAL_MARK = /(?=\p{M})[\u0300-\u06ff]|\u093c|\u09bc|\u0a3c/gu
const PLAIN_LETTERS: Readonly<Record<string, string>> = Object.fromEntries(
  'ß:ss ẞ:SS ı:i ø:o Ø:O ł:l Ł:L đ:d Đ:D ð:d Ð:D þ:th Þ:Th æ:ae Æ:Ae œ:oe Œ:Oe ə:e Ə:E ς:σ ך:כ ם:מ ן:נ ף:פ ץ:צ ة:ه ى:ي ی:ي ک:ك ٱ:ا'
    .split(' ')
    .map((pair) => pair.split(':')),
)

/** Without accents, with ASCII digits, and with one form of each letter. Letter case stays. */
export function plainLetters(word: string): string {
  return word
    .normalize('NFD')
    .replace(OPTIONAL_MARK, '')
    .normalize('NFC')
    .replace(/\P{ASCII}/gu, (letter) => PLAIN_LETTERS[letter] ?? (DIGIT.test(letter) ? digitValue(letter) : letter))
}

const DIGIT = /\p{Nd}/u

/** Unicode keeps each script's ten digits together and in order. */
function digitValue(digit: string): string {
  const code = digit.codePointAt(0) as number
  let before = 0
  while (DIGIT.test(String.fromCodePoint(code - before - 1))) before += 1
  return String(before % 10)
}

/** A letter with its marks, the vowels that Thai and Lao write beside it, and the letters that Khmer and Burmese stack below. */
const CLUSTER = /[เ-ไເ-ໄ]?\p{L}(?:[\u17d2\u1039]\p{L}|[\p{M}ะาำະາຳ])*/gu

export function clustersOf(unspaced: string): string[] {
  return unspaced.match(CLUSTER) ?? []
}

export function pairsOf(clusters: readonly string[]): string[] {
  return clusters.slice(1).map((cluster, index) => clusters[index] + cluster)
}

/** One kana is a sound, where one Chinese character may be a word. */
export function mayStandAlone(cluster: string): boolean {
  return !/^[\p{sc=Hiragana}\p{sc=Katakana}ー]/u.test(cluster)
}
