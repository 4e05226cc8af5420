import { isFiller } from './language/filler.js'
import { queryTerms, queryWords, wordTokens } from './words.js'

export interface Question {
  readonly text: string
  readonly terms: readonly string[]
  /** Two neighbouring words as one identifier, as `deviceId` is for "device id". */
  readonly compounds: readonly string[]
  /** The part of the project that it opens with, as in `auth: …`, `[auth] …` or `fix(auth): …`, in lower case. */
  readonly area: string | undefined
  /** The words that have no term: hashes, single letters, and those past the limit. */
  readonly ignored: readonly string[]
}

/** Each term costs a look-up in the index. A Chinese word makes about two terms. */
const MAX_TERMS = 64
const MAX_COMPOUNDS = 16
/** These say what the asker wants done, and nothing about where. They count only in a question that has no other words. */
const REQUEST_WORDS = /\b(fix(es|ed)?|bug(fix)?|feat|chore)\b(?![_.]\w)/gi
const AREA = /^(?:\w{1,20}\(([^)]{2,30})\)!?:|\[([^\]]{2,30})\]|([\w/. -]{2,30}):)/

export function readQuestion(text: string): Question {
  const subject = text.replace(REQUEST_WORDS, ';')
  const all = [queryTerms(subject), queryTerms(text)].find((terms) => terms.length > 0) ?? []
  const over = new Set(all.slice(MAX_TERMS))
  const ignored = queryWords(text).filter((word) => {
    const terms = queryTerms(word)
    return !isFiller(word) && (terms.length === 0 || terms.some((term) => over.has(term)))
  })
  const pairs = Array.from(
    subject.matchAll(/\b([a-z]+)[ -](?=([a-z]+)\b)/gi),
    ([, first, second]) => `${first}${second}`,
  )
  const compounds = new Set(
    pairs.flatMap((pair) => wordTokens(pair.toLowerCase()).trim() || []).filter((term) => !all.includes(term)),
  )
  const area = AREA.exec(text)?.slice(1).find(Boolean)?.toLowerCase()
  return {
    text,
    area: area?.search(REQUEST_WORDS) === -1 ? area : undefined,
    terms: all.slice(0, MAX_TERMS),
    compounds: [...compounds].slice(0, MAX_COMPOUNDS),
    ignored,
  }
}
