// Splits text by script, and removes the differences in spelling that a reader ignores.

const HANGUL = String.raw`\p{sc=Hangul}`
const CJK = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー`
const SOUTHEAST_ASIAN = String.raw`\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`

export type Script = 'latin' | 'korean' | 'unspaced' | 'other'

const SCRIPTS: readonly Script[] = ['latin', 'korean', 'unspaced', 'other']
const SCRIPT_RUN = new RegExp(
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

/** Composes the text, and replaces full-width and other presentation forms with the ordinary ones. */
export function ordinaryForms(text: string): string {
  // NFKC would write ™ as letters of the word before it, and takes apart a vowel that Thai and Lao type as one.
  return text
    .replace(/[\p{So}\p{No}]/gu, ' ')
    .normalize('NFKC')
    .replaceAll('\u0e4d\u0e32', '\u0e33')
    .replaceAll('\u0ecd\u0eb2', '\u0eb3')
}

/** Returns the runs of letters and digits, split wherever the script changes. */
export function scriptRuns(text: string): [text: string, script: Script][] {
  return [...ordinaryForms(text).replace(DECORATION, '').matchAll(SCRIPT_RUN)].map((found) => [
    found[0],
    SCRIPTS[found.indexOf(found[0], 1) - 1] as Script,
  ])
}

/** Matches accents, the optional vowel marks of Hebrew and Arabic, and the nukta, but not the Indic vowel signs. */
const OPTIONAL_MARK = /(?=\p{M})[\u0300-\u06ff]|\u093c|\u09bc|\u0a3c/gu
const PLAIN_LETTERS: Readonly<Record<string, string>> = Object.fromEntries(
  'ß:ss ẞ:SS ı:i ø:o Ø:O ł:l Ł:L đ:d Đ:D ð:d Ð:D þ:th Þ:Th æ:ae Æ:Ae œ:oe Œ:Oe ə:e Ə:E ς:σ ך:כ ם:מ ן:נ ף:פ ץ:צ ة:ه ى:ي ی:ي ک:ك ٱ:ا'
    .split(' ')
    .map((pair) => pair.split(':')),
)

/** Removes accents, makes digits ASCII, and keeps one form of each letter. Letter case stays. */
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

/** Matches a letter with its marks, its Thai or Lao side vowels, and the letters that Khmer and Burmese stack below. */
const CLUSTER = /[เ-ไເ-ໄ]?\p{L}(?:[\u17d2\u1039]\p{L}|[\p{M}ะาำະາຳ])*/gu

export function clustersOf(unspaced: string): string[] {
  return unspaced.match(CLUSTER) ?? []
}

export function pairsOf(clusters: readonly string[]): string[] {
  return clusters.slice(1).map((cluster, index) => clusters[index] + cluster)
}

/** A single kana is only a sound, whereas a single Chinese character may be a word. */
export function mayStandAlone(cluster: string): boolean {
  return !/^[\p{sc=Hiragana}\p{sc=Katakana}ー]/u.test(cluster)
}
