// The tokenizer's fast path, which nearly all of a source file takes.
import { STOP_WORDS } from './filler.js'
import { latinStem } from './stems.js'

export const MAX_WORD_LENGTH = 32
/** Room for `0x80070005`. What is longer and starts with a digit is a hash or data, and is for search_code. */
const MAX_NUMBER_LENGTH = 10
const MAX_REMEMBERED = 100_000
/** BM25 gains little from further repeats, and each one takes room in the index. */
export const MAX_REPEATS = 12

const [OTHER, LOWER, UPPER, DIGIT, UNDERSCORE, WIDE] = [0, 1, 2, 3, 4, 5]
const KIND_OF = Uint8Array.from({ length: 128 }, (_, code) =>
  Math.max(
    OTHER,
    [/(?!)/, /[a-z]/, /[A-Z]/, /\d/, /_/].findIndex((kind) => kind.test(String.fromCharCode(code))),
  ),
)

interface Word {
  readonly lowerCase: string
  /** Each with a space after it; empty for a word that is not indexed. */
  readonly terms: string
  /** The text in which it was last seen, and how often. */
  round: number
  count: number
}

/** By a hash of the letters, so that a known word costs no new string. This is most of the time spent on a file. */
const known = new Map<number, Word>()
let round = 0

function termsOf(word: string): string {
  if (/^\d/.test(word) ? word.length > MAX_NUMBER_LENGTH : word.length < 2 || STOP_WORDS.has(word)) return ''
  if (/^[a-z]+$/.test(word)) return word.length > MAX_WORD_LENGTH ? '' : `${latinStem(word)} `
  // `vlan699` and `500ms` are found by their parts too.
  const parts = /^([a-z]+)(\d{2,})$|^(\d{2,})([a-z]+)$/.exec(word)?.slice(1) ?? []
  return word.length > MAX_WORD_LENGTH ? '' : `${word} ${parts.map((part) => (part ? termsOf(part) : '')).join('')}`
}

/** The word in `text` from `start` to `end`, which is ASCII, without its underscores. */
function wordAt(text: string, start: number, end: number): Word {
  let hash = 0
  for (let at = start; at < end; at += 1)
    if (text.charCodeAt(at) !== 95) hash = (Math.imul(hash, 16_777_619) ^ (text.charCodeAt(at) | 32)) & 0x3fffffff
  const found = known.get(hash)
  if (found && spells(found.lowerCase, text, start, end)) return found
  // Through a buffer, since a slice would keep its whole file in memory.
  const lowerCase = Buffer.from(text.slice(start, end).replaceAll('_', '').toLowerCase()).toString()
  const word = { lowerCase, terms: termsOf(lowerCase), round: 0, count: 0 }
  if (known.size === MAX_REMEMBERED) known.clear()
  known.set(hash, word)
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
  return code < 128 ? (KIND_OF[code] as number) : WIDE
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

/** The tokens of a text, each with a space after it. `wideTokens` gets each run that holds more than ASCII, and a way back here. */
export function tokenize(text: string, wideTokens: (run: string, addAscii: (word: string) => void) => string): string {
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
    let isWide = false
    for (end = start; kindAt(text, end) !== OTHER; end += 1) isWide ||= kindAt(text, end) === WIDE
    if (isWide) {
      // `addAscii` adds to `tokens` meanwhile.
      const wide = wideTokens(text.slice(start, end), addAscii)
      tokens += wide
    } else if (end > start) splitRun(text, start, end, add)
  }
  return tokens
}

/** The capitals in `0xFF` or in a hash start no parts. */
function splitRun(text: string, start: number, end: number, add: (start: number, end: number) => void): void {
  let isWhole = kindAt(text, start) === DIGIT
  for (let at = start; isWhole && at < end; at += 1) isWhole = kindAt(text, at) !== UNDERSCORE
  if (isWhole) add(start, end)
  else splitIdentifier(text, start, end, add)
}
