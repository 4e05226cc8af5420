import type { Span } from '../../core/redacted-text.js'
import { isEncodedData } from './encoded-data.js'
import type { LongWord } from './long-words.js'
import { endOf, GLUED_ON, matchFrom, skip, startsWord } from './patterns.js'
import { isPlaceholder, looksRandom } from './randomness.js'
import { AMBIGUOUS_SHAPES, INFIX_SHAPES, TOKEN_SHAPES, type TokenShape, WEBHOOK_SHAPES } from './token-shapes.js'

interface Matcher {
  readonly kind: string
  readonly prefix: RegExp
  readonly body: RegExp
  /** Where the match starts, or `undefined` if what comes before the prefix rules it out. */
  readonly startOf: (text: string, prefixStart: number) => number | undefined
  readonly keepsPrefix: boolean
  readonly isRandom: (body: string) => boolean
}

interface Candidate {
  readonly span: Span
  readonly isGenuine: boolean
}

/** Slack's tokens start with the numbers of a workspace and a user, which say nothing about the rest. */
const LEADING_IDS = /^(?:\d{1,20}-){1,4}/

const atWordStart: Matcher['startOf'] = (text, at) => (startsWord(text, at) ? at : undefined)

const AT_WORD_START: readonly Matcher[] = [
  ...TOKEN_SHAPES.map((shape) => compile(shape, atWordStart)),
  ...AMBIGUOUS_SHAPES.map((shape) => ({ ...compile(shape, atWordStart), isRandom: looksRandom })),
]
const ANYWHERE: readonly Matcher[] = [
  ...WEBHOOK_SHAPES.map(([kind, prefix, body, between]) => ({
    ...compile([kind, prefix, body], (_text, at) => at, between),
    keepsPrefix: true,
  })),
  ...INFIX_SHAPES.map(([kind, prefix, body, lead]) => {
    const behind = new RegExp(`(?<=(${lead}))`, 'y')
    return compile([kind, prefix, body], (text, at) => {
      const found = matchFrom(behind, text, at)?.[1]
      return found === undefined ? undefined : at - found.length
    })
  }),
]
const MATCHERS = [...AT_WORD_START, ...ANYWHERE]

export const TOKEN_KINDS: readonly string[] = MATCHERS.map(({ kind }) => kind)

const prefixesOf = (matchers: readonly Matcher[]): string => matchers.map(({ prefix }) => prefix.source).join('|')
/**
 * For speed, most prefixes are not tried after a letter or digit. The first five characters of a long word are
 * exempt, since they may be the end of an escape.
 */
const ANY_PREFIX = new RegExp(`(?<!.....[A-Za-z\\d])(?:${prefixesOf(AT_WORD_START)})|${prefixesOf(ANYWHERE)}`, 'g')
const matchersBySpelling = new Map<string, readonly Matcher[]>()

function compile([kind, prefix, body]: TokenShape, startOf: Matcher['startOf'], between = ''): Matcher {
  return {
    kind,
    prefix: new RegExp(prefix, 'y'),
    body: new RegExp(`(${between})(?:${body})`, 'y'),
    startOf,
    keepsPrefix: false,
    isRandom: mayBeRandom,
  }
}

/** Finds tokens that their shape gives away, whatever they are called. */
export function findTokens(text: string, words: readonly LongWord[]): Span[] {
  const spans: Span[] = []
  // A body can reach into the next words, which are then not read again.
  let readTo = 0
  for (const { offset, word } of words) {
    let hit = matchFrom(ANY_PREFIX, word, Math.max(0, readTo - offset))
    for (; hit; hit = matchFrom(ANY_PREFIX, word, readTo - offset)) {
      const found = candidateAt(text, offset + hit.index, hit[0])
      readTo = found ? found.span.end : offset + endOf(hit)
      if (found?.isGenuine && !isEncodedData(text, found.span, spans.at(-1)?.end ?? 0)) spans.push(found.span)
    }
  }
  return spans
}

function candidateAt(text: string, at: number, spelling: string): Candidate | undefined {
  const prefixEnd = at + spelling.length
  for (const { kind, body, startOf, keepsPrefix, isRandom } of matchersFor(text, at, spelling)) {
    const start = startOf(text, at)
    if (start === undefined) continue
    const match = matchFrom(body, text, prefixEnd)
    if (!match) continue
    const bodyStart = prefixEnd + (match[1]?.length ?? 0)
    const end = skip(GLUED_ON, text, endOf(match))
    const judged = text.slice(start < at ? start : bodyStart, end)
    const span = { start: keepsPrefix ? bodyStart : start, end, kind }
    return { span, isGenuine: !isPlaceholder(judged.replace(LEADING_IDS, '')) && isRandom(judged) }
  }
  return undefined
}

/** The prefixes have a few hundred spellings in all, which bounds the map. */
function matchersFor(text: string, at: number, spelling: string): readonly Matcher[] {
  const known = matchersBySpelling.get(spelling)
  if (known) return known
  const matchers = MATCHERS.filter(({ prefix }) => skip(prefix, text, at) === at + spelling.length)
  // A prefix that looks around itself can match in the word alone and not in the whole text.
  if (matchers.length > 0) matchersBySpelling.set(spelling, matchers)
  return matchers
}

/** A random body can read like words by chance, so after a known prefix its mix of characters is enough. */
function mayBeRandom(body: string): boolean {
  const sample = body.slice(0, 256)
  if (/[A-Z]/.test(sample) && /\d|^[A-Z]{16}$|[A-Z]{2}[a-z]/.test(sample)) return true
  return (/^(?:\d-)?(?=[a-z\d]{12})[a-z]*\d+[a-z]/.test(sample) && new Set(sample).size > 6) || looksRandom(sample)
}
