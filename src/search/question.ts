import { isFiller } from './language/filler.js'
import { queryTerms, queryWords } from './words.js'

/** Each term costs a look-up in the index. A Chinese word makes about two terms. */
const MAX_TERMS = 64

/** Returns the terms to look up, and the words that have none: hashes, single letters, and those past the limit. */
export function readQuestion(question: string): { terms: string[]; ignored: string[] } {
  const all = queryTerms(question)
  const over = new Set(all.slice(MAX_TERMS))
  const ignored = queryWords(question).filter((word) => {
    const terms = queryTerms(word)
    return !isFiller(word) && (terms.length === 0 || terms.some((term) => over.has(term)))
  })
  return { terms: all.slice(0, MAX_TERMS), ignored }
}
