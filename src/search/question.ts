import { isFiller } from './language/filler.js'
import { queryTerms, queryWords } from './words.js'

/** Each costs a look-up in the index. A Chinese word takes about two. */
const MAX_TERMS = 64

/** The terms to ask the index for, and the words that they do not stand for: hashes, single letters, and those past the limit. */
export function readQuestion(question: string): { terms: string[]; ignored: string[] } {
  const all = queryTerms(question)
  const over = new Set(all.slice(MAX_TERMS))
  const ignored = queryWords(question).filter((word) => {
    const terms = queryTerms(word)
    return !isFiller(word) && (terms.length === 0 || terms.some((term) => over.has(term)))
  })
  return { terms: all.slice(0, MAX_TERMS), ignored }
}
