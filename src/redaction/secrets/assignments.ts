import type { Span } from '../../core/redacted-text.js'
import { GITEA_TOKEN, hasGiteaShape } from './gitea.js'
import { LINKS, LIST_LINKS, QUOTE } from './links.js'
import { listItems } from './lists.js'
import { KEYWORD, kindOfName, type NameKind } from './names.js'
import { endOf, matchFrom, textBefore } from './patterns.js'
import { type Extent, valueEnd, widerExtent } from './value-ends.js'
import { isSecretValue } from './values.js'

const SCHEME = '(?:(?:bearer|token|basic|bot|apikey) )?'
const OPENER = `(?<quote>(?:[br@]|\\[\\]byte\\()?${QUOTE})?${SCHEME}(?=[^\\s"'\`]\\S{7})`

const ASSIGNMENT = new RegExp(
  `(?<keyword>${KEYWORD})(?<suffix>[\\w-]{0,64})(?![\\w-])` +
    `(?:(?<list>${LIST_LINKS.join('|')})|(?:${LINKS.join('|')})${OPENER})`,
  'gi',
)
/** After a mere blank, most of what follows is prose. */
const SHORTEST_AFTER_BLANK = 16
/** A list of tokens is more often a lexer's, so its items must do without a lexer's punctuation. */
const PLAIN_ITEM = /^[\w+/=.~-]+$/

/** Finds values that the name before them gives away. */
export function findAssignments(text: string): Span[] {
  const spans: Span[] = []
  let position = 0
  let lastEnd = 0
  let judgedTo = 0
  let listedTo = 0
  for (let name = matchFrom(ASSIGNMENT, text, 0); name; name = matchFrom(ASSIGNMENT, text, position)) {
    const { keyword = '', suffix = '', quote = '', blank, list } = name.groups ?? {}
    const start = endOf(name)
    position = name.index + keyword.length
    const kind = start < judgedTo ? undefined : kindOfName(text, name.index, keyword, suffix)
    if (!kind) continue
    if (list) {
      for (const item of start > listedTo ? listItems(text, start) : []) {
        const value = text.slice(item.start, item.end)
        const mayBeSecret = PLAIN_ITEM.test(value) || (item.quoted && !/token/i.test(keyword))
        if (mayBeSecret && isSecretValue(value, kind, item.quoted))
          spans.push(spanOf(text, [item.start, item.end], kind))
        listedTo = item.end
      }
      continue
    }
    const end = valueEnd(text, start, quote)
    // A rejected value may hold a name of its own, as a URL does. Its tail is read twice at most, to stay linear.
    if (end === lastEnd) judgedTo = end
    lastEnd = end
    if (blank && !followsBlank(text, name.index, text.slice(start, end))) continue
    const extent = secretExtent(text, [start, end], kind, quote)
    if (!extent) continue
    spans.push(spanOf(text, extent, kind))
    position = extent[1]
  }
  return spans
}

function secretExtent(text: string, [start, end]: Extent, kind: NameKind, quote: string): Extent | undefined {
  const wider = widerExtent(text, start, quote)
  if (wider && (wider[1] > end || wider[0] > start) && isSecretValue(text.slice(...wider), kind, quote !== ''))
    return wider
  if (!quote && text[end] === '(') return undefined
  return isSecretValue(text.slice(start, end), kind, quote !== '') ? [start, end] : undefined
}

function spanOf(text: string, [start, end]: Extent, kind: NameKind): Span {
  return { start, end, kind: kind === 'token' && hasGiteaShape(text.slice(start, end)) ? GITEA_TOKEN : kind }
}

function followsBlank(text: string, keywordStart: number, value: string): boolean {
  if (/(?:^|\s)--?[\w-]*$/.test(textBefore(text, keywordStart, 24))) return !value.startsWith('-')
  return value.length >= SHORTEST_AFTER_BLANK && /^[\w+/.~-]+=*$/.test(value) && /\d/.test(value)
}
