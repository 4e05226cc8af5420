// A word's language is unknown, and a question is too short to reveal it, so each script has one light stemmer. A stem
// need not be a word: it only has to be the same for all forms of a word.
import { stemmer } from 'stemmer'

/** A longer word is an identifier of several words, which English does not inflect. */
const MAX_ENGLISH_LENGTH = 15

/** Matches German and Turkish endings, without accents. They come off the English stem, so English forms stay together. */
const LATIN_ENDING = new RegExp(
  `(?:${[
    '(?<=.{5})en',
    '(?<=.{3}er)n',
    '(?<=.{4})(?<=[aiou][^aeiou]*)lar(?:a|da)?',
    '(?<=.{4})(?<=[eiou][^aeiou]*)lerd?',
    '(?<=.{3}[aeiu])(?:y[aiu]|s[iu]|n[iu]n|yla|n?da|n?d[ae]n|m[iu]z)',
    '(?<=.{4}[^aeiou])(?:d[ae]n|da|[iu]m[iu]z|[iu]n|[iu])',
  ].join('|')})$`,
)

/** Takes lower-case ASCII letters. */
export function latinStem(word: string): string {
  const english = word.length > MAX_ENGLISH_LENGTH ? word : stemmer(word)
  const stem = withoutAll(english, LATIN_ENDING)
  return stem === english ? stem : stemmer(stem)
}

/** The look-behind keeps the end of запись and подпись from being taken for a reflexive ending. */
const CYRILLIC_ENDING = /(?<=.{3})(?:[аеиоуыэюяіє]+(?:ми|го|му|ть|ти|те|шь|[вмхт])?(?:ся|(?<!пи)сь)?|ь)$/
const CYRILLIC_START = /^(?:пере|пред)?.{1,6}/

function cyrillicStem(word: string): string {
  // The vowel of ошибок is gone in ошибка.
  const stem = withoutAll(word, CYRILLIC_ENDING).replace(/(?<=.{3})[ео](?=[кц]$)/, '')
  return withoutAll(CYRILLIC_START.exec(stem)?.[0] ?? stem, CYRILLIC_ENDING)
}

function greekStem(word: string): string {
  return word.replace(/(?<=.{2}μ)ατ(?:α|οσ|ων)$|(?<=.{3})[αεηιουω]+[νσ]?$/, '')
}

// Articles and prepositions are prefixes. A word's own first letters may come off too, but alike in all of its forms.
function arabicStem(word: string): string {
  return withoutAll(withoutAll(word, /(?<=.{3})(?:ها|هم|ان|ات|ون|ين|[هيا])$/), /^(?:ال|[وفبكل])(?=.{3})/)
}

function hebrewStem(word: string): string {
  const singular = word.replace(/(?<=.{3})(?:ימ|ות|ה)$/, '')
  return withoutAll(withoutAll(singular, /^[והבכלמש](?=.{3})/), /(?<=.{3})[תיו]$/)
}

/** Matches the plural and case endings of Hindi, Bengali, Tamil and Telugu that a short word would otherwise keep. */
const INDIC_ENDING = /(?<=\p{L}\p{M}*\p{L}\p{M}*)(?:(?<=ि)य[ाो][ँं]|[एओ][ँं]|ের|টি|কে|গুল[োি]|கள.*|లు)$/u

function indicStem(word: string): string {
  const stem = word.replace(INDIC_ENDING, '')
  return /^(?:\p{L}\p{M}*){1,3}\p{L}/u.exec(stem)?.[0] ?? stem
}

const STEMMERS: readonly (readonly [script: RegExp, stem: (word: string) => string])[] = [
  [/^\p{sc=Cyrillic}/u, cyrillicStem],
  [/^\p{sc=Greek}/u, greekStem],
  [/^\p{sc=Arabic}/u, arabicStem],
  [/^\p{sc=Hebrew}/u, hebrewStem],
  [/^[\u0900-\u0dff]/, indicStem],
]

/** Takes a folded word of any other script that has spaces. */
export function otherStem(word: string): string {
  return STEMMERS.find(([script]) => script.test(word))?.[1](word) ?? word
}

const PARTICLE = '(?:에서|에게|으로|부터|까지|처럼|보다|이나|[은는이가을를의에와과도만로])'
const VERB_ENDING =
  '(?:[하되](?:[다는고면기지여며려나게세였었어].*)?|[합됩했됐].+|[해돼](?:[요서야도].*)?|[한할함된될됨]|입니[다까]|인가요)'
const KOREAN_ENDING = new RegExp(
  `(?<=.{2})(?:${VERB_ENDING}|들?${PARTICLE}{1,2}|들)$|(?<=.)(?:[을를은는에]|에서|으로)$`,
)
const KOREAN_SYLLABLE_AND_PARTICLE = new RegExp(`^.${PARTICLE}`)

/** Removes particles and verb endings: 서버를 becomes 서버, and 재시작합니다 becomes 재시작. */
export function koreanStem(word: string): string {
  return word.replace(KOREAN_ENDING, '')
}

/** 키가 is 키 with a particle, but 추가 is one word, and only a dictionary could tell. */
export function mayBeOneSyllable(koreanWord: string): boolean {
  return koreanWord.length === 1 || KOREAN_SYLLABLE_AND_PARTICLE.test(koreanWord)
}

function withoutAll(word: string, affix: RegExp): string {
  const shorter = word.replace(affix, '')
  return shorter === word ? word : withoutAll(shorter, affix)
}
