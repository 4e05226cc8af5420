// Where a value ends. It ends before the syntax around it goes on, so that a marker leaves that syntax whole.

import type { TextKind } from '../text-kinds.js'
import { isCode } from '../text-kinds.js'
import type { Assignment } from './assignment.js'
import { hasOwnLine, isParameter } from './assignment.js'
import { endOf, matchFrom, skip } from './patterns.js'
import { lineBefore, openQuote } from './source-text.js'

export type Extent = readonly [start: number, end: number]

/** How far a quoted value is followed. Past that, it ends at the first blank. */
const LONGEST_STRING = 4096
/** `&name=`, `;name=` and `,name=` start the next parameter. */
const WORD_END =
  /(?:[&;,|\\]|;[A-Za-z]{2,20})?(?:[\s"'`]|$)|[&;,|][\w.-]{1,40}=|,[\w-]{1,40}: |\|[a-z]{2,12} |&amp;|\\[nrt]|<\/|&&/g
const ELEMENT_TEXT = /[^<\r\n]{1,4096}?(?=\]\]>|\s{0,80}<\/)/y
const REST_OF_LINE = /[^\r\n]*/y
const OPENERS: Readonly<Record<string, string>> = { ')': '(', ']': '[', '}': '{', '>': '<' }

const SCHEME = /(?:bearer|token|basic|bot|api-?key) (?=\S)|\{(?:noop|plain)\}/iy
/** `${NAME:-v}`, and Spring's `${NAME:v}` */
const FALLBACK = /\$\{(?:[\w.-]{1,128}:[-=]?|[A-Z\d_]{1,128}-)(?=[^?])/y
const FALLBACK_VALUE = /(?!\?)["']?([^{}\r\n]{0,256}?)["']?\}/dy
/** A connection string puts a value with a semicolon into braces. */
const IN_BRACES = /\{(?:[^\s}]|\}\}){4,128}(?=\}(?:[;"'\r\n]|$))/y
const BLOCK_LINE = /\r?\n([ \t]{1,60})([\w+/=-]{4,4096})(?![^\r\n])/y
const JOINED_STRING = /["'](?:\s{0,40}[+.]\s{0,40}|\r?\n[ \t]{1,60})b?(["'])([\w+/=-]{4,4096})(?=\1(?! ?:))/y
/** What shows that `NAME=value` is followed by a command, and not by more of a value with blanks. */
const COMMAND_FOLLOWS =
  /^\S+\s+(?:\w+=|(?:psql|pg_\w+|mysql\w*|docker|sudo|restic|borg|np[mx]|node|python3?|make|go|cargo|curl|ssh\w*|(?:ba)?sh|exec|java|php)\b)|\s(?:--?\w|[|<>$"'\\]|[\w.~]*\/\w)/
const BYTES = /(?:(?:0x[\da-f]{1,2}|\d{1,3}),\s{0,40}){15,255}(?:0x[\da-f]{1,2}|\d{1,3})/iy

export function valueExtent(assignment: Assignment, textKind: TextKind): Extent {
  const { text, valueStart, groups } = assignment
  const start = skip(SCHEME, text, valueStart)
  const afterFallback = skip(FALLBACK, text, start)
  if (groups.fallback || afterFallback > start)
    return matchFrom(FALLBACK_VALUE, text, afterFallback)?.indices?.[1] ?? [start, start]
  if (groups.bytes) return [start, skip(BYTES, text, start)]
  if (groups.element) return [start, skip(ELEMENT_TEXT, text, start)]
  if (groups.quote) return [start, closesString(assignment) ? start : quotedEnd(text, start, groups.quote)]
  const afterBraces = isParameter(assignment) ? skip(IN_BRACES, text, start) : start
  return afterBraces > start ? [start + 1, afterBraces] : [start, bareEnd(assignment, start, textKind)]
}

/** The further lines of a YAML block, and the strings that are joined to a secret one, which ends at `end`. */
export function* furtherParts({ text, groups }: Assignment, end: number, textKind: TextKind): Generator<Extent> {
  const indent = /[ \t]*$/.exec(groups.block ?? '')?.[0]
  const pattern = groups.block ? BLOCK_LINE : isCode(textKind) ? JOINED_STRING : undefined
  for (
    let part = pattern && matchFrom(pattern, text, end);
    pattern && part;
    part = matchFrom(pattern, text, endOf(part))
  ) {
    if (groups.block && part[1] !== indent) return
    yield [endOf(part) - (part[2] ?? '').length, endOf(part)]
  }
}

/** In `"password=" + value`, the quote closes the string that holds the name. */
function closesString({ text, valueStart, groups }: Assignment): boolean {
  const [line, next] = [lineBefore(text, valueStart - 1), text.charAt(valueStart)]
  return line === undefined ? /[\s+,.;)]/.test(next) : !/\w/.test(next) && openQuote(line) === groups.quote
}

function bareEnd(assignment: Assignment, start: number, textKind: TextKind): number {
  const { text, lead = '', groups } = assignment
  if (/^\s#{1,3}\s/.test(text.slice(start - 1, start + 4))) return start
  if (!(hasOwnLine(assignment) || groups.item) || groups.blank || isCode(textKind)) return wordEnd(text, start)
  const end = lineEnd(text, start)
  const line = text.slice(start, Math.min(end, start + 256))
  // `- "NAME=value"`
  if (/["']$/.test(lead) && line.endsWith(lead.slice(-1)) && isParameter(assignment) && !/[;&]\w+=/.test(line))
    return end - 1
  const isPartOfString = isParameter(assignment) && (/;\s?[A-Za-z][A-Za-z ]{2,}=/.test(line) || /["']$/.test(lead))
  // After `NAME=value` a command may follow, and in prose a sentence.
  if (textKind === 'translation') return end
  const goesOn = /\s/.test(line) && (textKind === 'prose' || (isParameter(assignment) && COMMAND_FOLLOWS.test(line)))
  return isPartOfString || (goesOn && !/^(?:\$\(|\{\{|<)/.test(line)) ? wordEnd(text, start) : end
}

/** `start` is after the opening quote, which is `\"` in a string inside a string. */
export function quotedEnd(text: string, start: number, quote: string): number {
  const limit = Math.min(text.length, start + LONGEST_STRING)
  for (let at = start; at < limit && text[at] !== '\n' && text[at] !== '\r'; at += 1) {
    if (text.startsWith(quote, at)) {
      // SQL and YAML double a quote to escape it. Far into a value that is not followed, to bound the work.
      if (
        at === start ||
        at - start > 128 ||
        !text.startsWith(quote, at + quote.length) ||
        !/\w/.test(text.charAt(at + 2))
      )
        return at
      at += 1
    } else if (text[at] === '\\' && quote.length === 1 && text[at + 1] !== '\n') at += 1
  }
  return wordEnd(text, start)
}

/** For a value without quotes, in a command, an address or a sentence. */
function wordEnd(text: string, start: number): number {
  const word = text.slice(start, matchFrom(WORD_END, text, start)?.index)
  // A bracket that the value did not open belongs to what is around it.
  const [tail = ''] = /[)\]}>,;]+$/.exec(word.slice(-8)) ?? []
  const body = word.slice(0, word.length - tail.length)
  const opener = OPENERS[tail.charAt(0)]
  return start + body.length + Number(opener !== undefined && body.includes(opener))
}

/** For a setting that has its line to itself, where the value may hold blanks and any punctuation. */
export function lineEnd(text: string, start: number): number {
  const line = text.slice(start, skip(REST_OF_LINE, text, start))
  const comment = line.search(/[ \t](?:[#;]|\/\/ |\\$|&&)/)
  return start + (comment === -1 ? line : line.slice(0, comment)).trimEnd().replace(/[,;]$/, '').length
}
