// Finds the values that the name before them gives away.

import type { Span } from '../../core/redacted-text.js'
import type { TextKind } from '../text-kinds.js'
import { isCode, isSettings } from '../text-kinds.js'
import type { Assignment } from './assignment.js'
import { isBare } from './assignment.js'
import { certaintyInPlace, kindOfBareValue } from './assignment-place.js'
import { GITEA_TOKEN, hasGiteaShape } from './gitea.js'
import { listItems } from './lists.js'
import type { SecretName } from './names.js'
import { KEYWORD, NON_LATIN_KEYWORD, parseName } from './names.js'
import { endOf, matchFrom } from './patterns.js'
import { furtherParts, valueExtent } from './read-value.js'
import { LIST_SEPARATORS, QUOTE, SEPARATORS } from './separators.js'
import { lineBefore, stringAndCommentFinder } from './source-text.js'
import { isExpression, isRandom, isSecretValue } from './values.js'

const NAME_REST = '[\\w-]{0,64}(?:\\.(?:value|key|default))?(?![\\w-])'
/** These hand their string on as it is. The string of any other function is more likely the name of what it looks up. */
const WRAPPERS =
  'string::from|(?:new |aws\\.)?string|buffer\\.from|some|sensitive|f|secret(?:str|string)?(?:::new)?|crypt|md5|sha1?|password_hash|hashpw'
const STRING_PREFIX = `(?:[bufrln@$]|r#|\\{(?="[^"\\n]{4,200}"\\})|""(?=")|''(?=')|'(?='\\w)|\\[\\]byte\\(|(?:lib\\.)?mk(?:default|force) |(?:${WRAPPERS})\\(|(?<wrapped>(?:new )?[\\w.:]{1,40}\\((?=["'][\\w+/=-]{16})))?`
const assignmentAfter = (keyword: string): RegExp =>
  new RegExp(
    `(?<nameEnd>(?:${keyword})${NAME_REST})` +
      `(?:(?<list>${LIST_SEPARATORS.join('|')})|(?:${SEPARATORS.join('|')})(?:${STRING_PREFIX}(?<quote>${QUOTE})|(?=[^\\s"'\`])))`,
    'gi',
  )
const IN_LATIN = assignmentAfter(KEYWORD)
/** Mixing scripts slows the search by half, so this one is only for texts that need it. */
const IN_ANY_SCRIPT = assignmentAfter(`${KEYWORD}|${NON_LATIN_KEYWORD}`)
const HAS_NON_LATIN_KEYWORD = new RegExp(NON_LATIN_KEYWORD, 'i')
const LONGEST_NAME = 128
/** A key that is written as a list of bytes has many different ones. */
const FEWEST_DISTINCT_BYTES = 12

export function findAssignments(text: string, textKind: TextKind): Span[] {
  const spans: Span[] = []
  const isInStringOrComment = stringAndCommentFinder(text)
  let [position, lastEnd, readTo] = [0, 0, 0]
  const pattern = HAS_NON_LATIN_KEYWORD.test(text) ? IN_ANY_SCRIPT : IN_LATIN
  for (let match = matchFrom(pattern, text, 0); match; match = matchFrom(pattern, text, position)) {
    const { groups = {}, index } = match
    const [nameStart, valueStart] = [startOfName(text, index), endOf(match)]
    position = index + (groups.nameEnd?.length ?? 1)
    const name = text.slice(nameStart, position)
    const parsed = valueStart < readTo ? undefined : parseName(name)
    // In source code an unquoted value is an expression, unless it is part of a string or a comment.
    if (!parsed || (isCode(textKind) && isBare(groups) && !isInStringOrComment(valueStart))) continue
    const assignment = { text, name, nameStart, lead: lineBefore(text, nameStart), valueStart, groups }
    const certainty = certaintyInPlace(assignment, parsed, textKind)
    if (!certainty) continue

    const extents = groups.list ? listItems(text, valueStart) : [valueExtent(assignment, textKind)]
    for (const [start, end] of extents) {
      const value = text.slice(start, end)
      if (!isSecret(assignment, value, end, { ...parsed, certainty }, textKind)) continue
      spans.push({ start, end, kind: parsed.kind === 'token' && hasGiteaShape(value) ? GITEA_TOKEN : parsed.kind })
      position = end
      for (const [partStart, partEnd] of furtherParts(assignment, end, textKind)) {
        spans.push({ start: partStart, end: partEnd, kind: parsed.kind })
        position = partEnd
      }
    }
    // A rejected value may hold a name of its own, as a URL does. Its tail is read twice at most, to stay linear.
    const end = extents.at(-1)?.[1] ?? 0
    if (end === lastEnd || groups.list) readTo = end
    lastEnd = end
  }
  return spans
}

function isSecret(assignment: Assignment, value: string, end: number, name: SecretName, textKind: TextKind): boolean {
  const { groups } = assignment
  if (groups.bytes) return name.certainty === 'certain' && new Set(value.split(',')).size > FEWEST_DISTINCT_BYTES
  // In a shell script, backticks hold a command.
  if (groups.quote === '`' && isSettings(textKind) && value.includes(' ')) return false
  if (groups.wrapped) return /\d/.test(value) && isRandom(value, false)
  if (!isBare(groups)) return isSecretValue(value, name, textKind)
  const kind = kindOfBareValue(assignment, end, textKind)
  return (isSettings(kind) || !isExpression(value)) && isSecretValue(value, name, kind)
}

function startOfName(text: string, inside: number): number {
  let start = inside
  while (start > inside - LONGEST_NAME && /[\w.-]/.test(text.charAt(start - 1))) start -= 1
  // The `n` of a `\n` is not part of the name.
  return start + Number(text[start - 1] === '\\' && start < inside)
}
