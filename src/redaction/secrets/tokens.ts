import type { Span } from '../../core/redacted-text.js'
import type { LongWord } from './long-words.js'
import { endOf, matchFrom, skip, startsWord, textBefore } from './patterns.js'
import { isPlaceholder, looksRandom } from './randomness.js'
import { INFIX_SHAPES, TOKEN_SHAPES, type TokenShape, WEBHOOK_SHAPES } from './token-shapes.js'

interface Matcher {
  readonly kind: string
  readonly prefix: RegExp
  readonly body: RegExp
  /** Where the secret starts, or `undefined` if what comes before the prefix rules it out. */
  readonly startOf: (text: string, prefixStart: number, prefixEnd: number) => number | undefined
}

const LONGEST_LEAD = 32
/** What follows a token without a break is masked with it: it may be a longer format, or another token. */
const GLUED_ON = /[\w-]*/y

const MATCHERS: readonly Matcher[] = [
  ...TOKEN_SHAPES.map((shape) => compile(shape, (text, at) => (startsWord(text, at) ? at : undefined))),
  ...WEBHOOK_SHAPES.map((shape) => compile(shape, (_text, _at, prefixEnd) => prefixEnd)),
  ...INFIX_SHAPES.map(([kind, prefix, body, lead]) =>
    compile([kind, prefix, body], (text, at) => {
      const found = lead.exec(textBefore(text, at, LONGEST_LEAD))
      return found ? at - found[0].length : undefined
    }),
  ),
]

export const TOKEN_KINDS: readonly string[] = MATCHERS.map(({ kind }) => kind)

const ANY_PREFIX = new RegExp(MATCHERS.map(({ prefix }) => prefix.source).join('|'), 'g')
const matchersBySpelling = new Map<string, readonly Matcher[]>()

function compile([kind, prefix, body]: TokenShape, startOf: Matcher['startOf']): Matcher {
  return { kind, prefix: new RegExp(prefix, 'y'), body: new RegExp(body, 'y'), startOf }
}

/** Finds tokens that their shape gives away, whatever they are called. */
export function findTokens(text: string, words: readonly LongWord[]): Span[] {
  const spans: Span[] = []
  for (const { offset, word } of words) {
    let position = 0
    for (let hit = matchFrom(ANY_PREFIX, word, 0); hit; hit = matchFrom(ANY_PREFIX, word, position)) {
      const span = shapeAt(text, offset + hit.index, hit[0])
      position = span ? span.end - offset : endOf(hit)
      if (span && isGenuine(text.slice(span.start, span.end), hit[0])) spans.push(span)
    }
  }
  return spans
}

function shapeAt(text: string, at: number, spelling: string): Span | undefined {
  for (const { kind, prefix, body, startOf } of matchersFor(text, at, spelling)) {
    const prefixEnd = skip(prefix, text, at)
    const start = startOf(text, at, prefixEnd)
    if (start === undefined) continue
    const end = skip(body, text, prefixEnd)
    if (end > prefixEnd) return { start, end: skip(GLUED_ON, text, end), kind }
  }
  return undefined
}

/** The prefixes have a few hundred spellings in all, which bounds the map. */
function matchersFor(text: string, at: number, spelling: string): readonly Matcher[] {
  const known = matchersBySpelling.get(spelling)
  if (known) return known
  const matchers = MATCHERS.filter(({ prefix }) => skip(prefix, text, at) === at + spelling.length)
  matchersBySpelling.set(spelling, matchers)
  return matchers
}

/** A random body can read like words by chance, so after a known prefix its mix of characters is enough. */
function isGenuine(token: string, prefix: string): boolean {
  const body = token.startsWith(prefix) ? token.slice(prefix.length) : token
  if (isPlaceholder(body)) return false
  return (/[A-Z]/.test(body) && /\d|^[A-Z]{16}$|[A-Z]{2}[a-z]/.test(body)) || looksRandom(body)
}
