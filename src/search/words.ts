// One tokenizer serves files, issues and queries. A text matches a query's term if that is among its tokens.
import { MAX_REPEATS, MAX_WORD_LENGTH, tokenize } from './language/ascii-words.js'
import { isFiller, isWeak } from './language/filler.js'
import {
  clustersOf,
  mayStandAlone,
  ordinaryForms,
  pairsOf,
  plainLetters,
  type Script,
  scriptRuns,
} from './language/scripts.js'
import { koreanStem, mayBeOneSyllable, otherStem } from './language/stems.js'

const CASED_PART = /\p{Lu}+(?!\p{Ll})|\p{Lu}?[^\p{Lu}]+/gu
/** Stemming is slow, and prose repeats its words. */
const MAX_CACHED = 50_000

/**
 * Returns a text's tokens, separated by spaces: numbers, and the stems of words, of identifiers and of their parts.
 * Korean and scripts without spaces are split into pairs of characters, which needs no dictionary.
 */
export function wordTokens(text: string): string {
  const counts = new Map<string, number>()
  const cache = new Map<string, NonAsciiRun>()
  return tokenize(text, (run, addAscii) => {
    const parsed = cache.get(run) ?? parseNonAsciiRun(run)
    if (run.length <= MAX_WORD_LENGTH && cache.size < MAX_CACHED) cache.set(run, parsed)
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

interface NonAsciiRun {
  readonly asciiWords: string[]
  readonly terms: string[]
}

function parseNonAsciiRun(text: string): NonAsciiRun {
  const asciiWords: string[] = []
  const terms = scriptRuns(text).flatMap(([run, script]) => {
    if (script === 'korean') return koreanTerms(run)
    if (script === 'unspaced') {
      const clusters = clustersOf(run)
      return [...clusters.filter(mayStandAlone), ...pairsOf(clusters)]
    }
    const plain = plainLetters(run)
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

/** Returns the distinct tokens to look for. Filler words count only in a question that has no others. */
export function queryTerms(question: string): string[] {
  const significant = scriptRuns(question).flatMap(([run, script]) => significantTerms(run, script))
  return [...new Set(significant.length > 0 ? significant : tokensOf(question))]
}

function tokensOf(text: string): string[] {
  return wordTokens(text).split(' ').filter(Boolean)
}

function significantTerms(run: string, script: Script): string[] {
  if (script === 'unspaced')
    return phrasesOf(run).flatMap((words) => [
      ...pairsOf(clustersOf(words.join(''))),
      ...joinSingles(words).filter((word) => isSingle(word) && mayStandAlone(word)),
    ])
  if (isFiller(run)) return []
  return script === 'korean' ? koreanTerms(koreanStem(run)) : tokensOf(run)
}

let segmenter: Intl.Segmenter | undefined

/** Splits a text without spaces into words, and groups them into the phrases between its filler words. */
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

/** Returns a question's significant words as written, most selective first, for a search by substring or phrase. */
export function queryWords(question: string): string[] {
  const words = (ordinaryForms(question).match(WRITTEN_WORD) ?? []).flatMap((written) => {
    const word = written.replace(CONTRACTION, '')
    const runs = scriptRuns(word)
    if (runs.every(([, script]) => script === 'latin' || script === 'other')) return word || []
    return runs.flatMap(([run, script]) => {
      if (script === 'unspaced') return phrasesOf(run).flatMap(joinSingles)
      return script === 'korean' && !isFiller(run) ? koreanStem(run) : run
    })
  })
  const kept = words.filter((word) => !isFiller(word))
  const choices = [kept.filter((word) => !isWeak(word)), kept, words, question.match(WRITTEN_WORD) ?? []]
  const chosen = choices.find((choice) => choice.length > 0) ?? []
  const distinct = new Map(chosen.map((word) => [word.toLowerCase(), word]))
  return [...distinct.values()].sort((left, right) => weightOf(right) - weightOf(left))
}

/** A Chinese character, a Korean syllable or a digit narrows a search about as much as three letters do. */
function weightOf(word: string): number {
  return word.length + 2 * (word.match(/[\p{sc=Han}\p{sc=Hangul}\p{Nd}]/gu)?.length ?? 0)
}
