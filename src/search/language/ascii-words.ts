// The tokenizer's fast path, which nearly all of a source file takes.
import { STOP_WORDS } from './filler.js'
import { latinStem } from './stems.js'

export const MAX_WORD_LENGTH = 32
/** Long enough for `0x80070005`. A longer word that starts with a digit is a hash or data, and is left to search_code. */
const MAX_NUMBER_LENGTH = 10
const MAX_CACHED = 100_000
/** BM25 gains little from further repeats, and each one takes space in the index. */
export const MAX_REPEATS = 12

const [OTHER, LOWER, UPPER, DIGIT, UNDERSCORE, NON_ASCII] = [0, 1, 2, 3, 4, 5]
const KIND_OF = Uint8Array.from({ length: 128 }, (_, code) =>
  Math.max(
    OTHER,
    [/(?!)/, /[a-z]/, /[A-Z]/, /\d/, /_/].findIndex((kind) => kind.test(String.fromCharCode(code))),
  ),
)

interface Word {
  readonly lowerCase: string
  /** The word's tokens, each followed by a space. It is empty for a word that is not indexed. */
  readonly terms: string
  /** The number of the text in which the word was last seen, and how often it occurred there. */
  round: number
  count: number
}

/** Keyed by a hash of the letters, so that a known word needs no new string. Most of a file's time is spent here. */
const cache = new Map<number, Word>()
let round = 0

function termsOf(word: string): string {
  if (/^\d/.test(word) ? word.length > MAX_NUMBER_LENGTH : word.length < 2 || STOP_WORDS.has(word)) return ''
  if (/^[a-z]+$/.test(word)) return word.length > MAX_WORD_LENGTH ? '' : `${latinStem(word)} `
  // `vlan699` and `500ms` are found by their parts too.
  const parts = /^([a-z]+)(\d{2,})$|^(\d{2,})([a-z]+)$/.exec(word)?.slice(1) ?? []
  return word.length > MAX_WORD_LENGTH ? '' : `${word} ${parts.map((part) => (part ? termsOf(part) : '')).join('')}`
}

/** Looks up the ASCII word in `text` from `start` to `end`, ignoring its underscores. */
function wordAt(text: string, start: number, end: number): Word {
  let hash = 0
  for (let at = start; at < end; at += 1)
    if (text.charCodeAt(at) !== 95) hash = (Math.imul(hash, 16_777_619) ^ (text.charCodeAt(at) | 32)) & 0x3fffffff
  const found = cache.get(hash)
  if (found && spells(found.lowerCase, text, start, end)) return found
  // The word is copied through a buffer, since a slice would keep its whole file in memory.
  const lowerCase = Buffer.from(text.slice(start, end).replaceAll('_', '').toLowerCase()).toString()
  const word = { lowerCase, terms: termsOf(lowerCase), round: 0, count: 0 }
  if (cache.size === MAX_CACHED) cache.clear()
  cache.set(hash, word)
  return word
}

function spells(lowerCase: string, text: string, start: number, end: number): boolean {
  let matched = 0
  for (let at = start; at < end; at += 1) {
    const code = text.charCodeAt(at)
    if (code !== 95 && lowerCase.charCodeAt(matched++) !== (code | 32)) return false
  }
  return matched === lowerCase.length
}

function kindAt(text: string, at: number): number {
  const code = at < text.length ? text.charCodeAt(at) : 0
  return code < 128 ? (KIND_OF[code] as number) : NON_ASCII
}

/** `parseHTTPHeader` is parse, HTTP and Header. */
function startsPart(text: string, at: number): boolean {
  return kindAt(text, at) === UPPER && (kindAt(text, at - 1) !== UPPER || kindAt(text, at + 1) === LOWER)
}

function splitIdentifier(text: string, start: number, end: number, add: (start: number, end: number) => void): void {
  let part = start
  for (let at = start + 1; at < end; at += 1) {
    if (kindAt(text, at) !== UNDERSCORE && !startsPart(text, at)) continue
    add(part, at)
    part = kindAt(text, at) === UNDERSCORE ? at + 1 : at
  }
  add(part, end)
  if (part > start) add(start, end)
}

/**
 * Returns a text's tokens, each followed by a space. A run with other characters than ASCII goes to `nonAsciiTokens`,
 * which can hand ASCII words back through `addAscii`.
 */
export function tokenize(
  text: string,
  nonAsciiTokens: (run: string, addAscii: (word: string) => void) => string,
): string {
  round += 1
  let tokens = ''
  const adderFor =
    (source: string) =>
    (start: number, end: number): void => {
      if (end === start || end - start > MAX_WORD_LENGTH + 8) return
      const word = wordAt(source, start, end)
      word.count = word.round === round ? word.count + 1 : 1
      word.round = round
      if (word.count <= MAX_REPEATS) tokens += word.terms
    }
  const add = adderFor(text)
  const addAscii = (word: string): void => splitRun(word, 0, word.length, adderFor(word))
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    let isNonAscii = false
    for (end = start; kindAt(text, end) !== OTHER; end += 1) isNonAscii ||= kindAt(text, end) === NON_ASCII
    if (isNonAscii) {
      // Not `tokens += …` in one step, which would lose what `addAscii` appends during the call.
      const more = nonAsciiTokens(text.slice(start, end), addAscii)
      tokens += more
    } else if (end > start) splitRun(text, start, end, add)
  }
  return tokens
}

/** A run that starts with a digit, such as `0xFF` or a hash, is not split at its capitals. */
function splitRun(text: string, start: number, end: number, add: (start: number, end: number) => void): void {
  let isWhole = kindAt(text, start) === DIGIT
  for (let at = start; isWhole && at < end; at += 1) isWhole = kindAt(text, at) !== UNDERSCORE
  if (isWhole) add(start, end)
  else splitIdentifier(text, start, end, add)
}
