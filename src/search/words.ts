// One tokenizer for files, issues and the questions about them. A text answers a term if its tokens hold it.
import { MAX_REPEATS, MAX_WORD_LENGTH, tokenize } from './language/ascii-words.js'
import { isFiller, isWeak } from './language/filler.js'
import {
  clustersOf,
  mayStandAlone,
  ordinaryForms,
  pairsOf,
  plainLetters,
  stretchesOf,
  type Writing,
} from './language/scripts.js'
import { koreanStem, mayBeOneSyllable, otherStem } from './language/stems.js'

const CASED_PART = /\p{Lu}+(?!\p{Ll})|\p{Lu}?[^\p{Lu}]+/gu
/** Stemming is slow, and prose repeats its words. */
const MAX_REMEMBERED = 50_000

/**
 * Text as tokens with spaces between: the stems of words and of each identifier's parts, the parts run together, and
 * numbers. Korean and scripts without spaces go by pairs of characters, which need no dictionary.
 */
export function wordTokens(text: string): string {
  const counts = new Map<string, number>()
  const remembered = new Map<string, WideRun>()
  return tokenize(text, (run, addAscii) => {
    const parsed = remembered.get(run) ?? parseWideRun(run)
    if (run.length <= MAX_WORD_LENGTH && remembered.size < MAX_REMEMBERED) remembered.set(run, parsed)
    parsed.asciiWords.forEach(addAscii)
    let tokens = ''
    for (const term of parsed.terms) {
      const count = counts.get(term) ?? 0
      if (count === MAX_REPEATS) continue
      counts.set(term, count + 1)
      tokens += `${term} `
    }
    return tokens
  })
}

interface WideRun {
  readonly asciiWords: string[]
  readonly terms: string[]
}

function parseWideRun(run: string): WideRun {
  const asciiWords: string[] = []
  const terms = stretchesOf(run).flatMap(([stretch, writing]) => {
    if (writing === 'korean') return koreanTerms(stretch)
    if (writing === 'unspaced') {
      const clusters = clustersOf(stretch)
      return [...clusters.filter(mayStandAlone), ...pairsOf(clusters)]
    }
    const plain = plainLetters(stretch)
    if (/^\w+$/.test(plain)) {
      asciiWords.push(plain)
      return []
    }
    return (plain.match(CASED_PART) ?? [])
      .filter((part) => part.length > 1 && part.length <= MAX_WORD_LENGTH)
      .map((part) => otherStem(part.toLowerCase().replaceAll('ς', 'σ')))
  })
  return { asciiWords, terms }
}

function koreanTerms(word: string): string[] {
  return [...pairsOf([...word]), ...(mayBeOneSyllable(word) ? [word.charAt(0)] : [])]
}

/** The distinct tokens to look for. Filler counts only in a question that has nothing else. */
export function queryTerms(question: string): string[] {
  const telling = stretchesOf(question).flatMap(([stretch, writing]) => tellingTerms(stretch, writing))
  return [...new Set(telling.length > 0 ? telling : tokensOf(question))]
}

function tokensOf(text: string): string[] {
  return wordTokens(text).split(' ').filter(Boolean)
}

function tellingTerms(stretch: string, writing: Writing): string[] {
  if (writing === 'unspaced')
    return phrasesOf(stretch).flatMap((words) => [
      ...pairsOf(clustersOf(words.join(''))),
      ...joinSingles(words).filter((word) => isSingle(word) && mayStandAlone(word)),
    ])
  if (isFiller(stretch)) return []
  return writing === 'korean' ? koreanTerms(koreanStem(stretch)) : tokensOf(stretch)
}

let segmenter: Intl.Segmenter | undefined

/** The words of a text without spaces, in the groups that its filler leaves. */
function phrasesOf(unspaced: string): string[][] {
  segmenter ??= new Intl.Segmenter('und', { granularity: 'word' })
  const phrases: string[][] = [[]]
  for (const { segment } of segmenter.segment(unspaced)) {
    if (isFiller(segment)) phrases.push([])
    else phrases.at(-1)?.push(segment)
  }
  return phrases
}

function isSingle(word: string): boolean {
  return clustersOf(word).length === 1
}

/** Single characters in a row are a word that the dictionary lacks, such as 串口. */
function joinSingles(words: readonly string[]): string[] {
  const joined: string[] = []
  for (const [index, word] of words.entries())
    joined.push(isSingle(word) && isSingle(words[index - 1] ?? '') ? joined.pop() + word : word)
  return joined
}

/** `config.yaml`, `1.26` and `can't` are each one word. */
const WRITTEN_WORD = /[\p{L}\p{M}\p{N}_]+(?:(?:[.'’]|\u200c|\u200d)[\p{L}\p{M}\p{N}_]+)*/gu
const CONTRACTION = /^\p{L}+n['’]t$|['’](?:s|re|ve|ll|d|m)$|^\p{L}['’]/iu

/** The telling words of a question as they are written, most telling first, for a search by substring or phrase. */
export function queryWords(question: string): string[] {
  const words = (ordinaryForms(question).match(WRITTEN_WORD) ?? []).flatMap((written) => {
    const word = written.replace(CONTRACTION, '')
    const stretches = stretchesOf(word)
    if (stretches.every(([, writing]) => writing === 'latin' || writing === 'other')) return word || []
    return stretches.flatMap(([stretch, writing]) => {
      if (writing === 'unspaced') return phrasesOf(stretch).flatMap(joinSingles)
      return writing === 'korean' && !isFiller(stretch) ? koreanStem(stretch) : stretch
    })
  })
  const meant = words.filter((word) => !isFiller(word))
  const choices = [meant.filter((word) => !isWeak(word)), meant, words, question.match(WRITTEN_WORD) ?? []]
  const chosen = choices.find((choice) => choice.length > 0) ?? []
  const distinct = new Map(chosen.map((word) => [word.toLowerCase(), word]))
  return [...distinct.values()].sort((left, right) => weightOf(right) - weightOf(left))
}

/** A Chinese character, a Korean syllable or a digit narrows a search about as much as three letters do. */
function weightOf(word: string): number {
  return word.length + 2 * (word.match(/[\p{sc=Han}\p{sc=Hangul}\p{Nd}]/gu)?.length ?? 0)
}
