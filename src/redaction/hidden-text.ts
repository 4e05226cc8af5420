import type { RedactedText, Span } from '../core/redacted-text.js'
import { HIDDEN_TEXT } from '../core/redacted-text.js'
import { showCodePoint } from '../core/text.js'
import { replaceSpans } from './replace-spans.js'

/** Most texts hold none of these, and need no further work. */
const ANY_CANDIDATE = /[\ufe00-\ufe0f\u200b-\u200d\u202a-\u202e\u2060-\u2069\ufeff\udb40]/

/** The three flags that are emoji made of tag characters: England, Scotland and Wales. */
const FLAGS = ['gbeng', 'gbsct', 'gbwls'].map(
  (code) =>
    `\u{1f3f4}${[...code].map((letter) => String.fromCodePoint(0xe0000 + letter.charCodeAt(0))).join('')}\u{e007f}`,
)

/** One variation selector or joiner is ordinary writing. A run of them spells a message. */
const SMUGGLED = [
  '[\\u{e0000}-\\u{e007f}]+',
  '[\\ufe00-\\ufe0f\\u{e0100}-\\u{e01ef}]{3,}',
  '[\\u200b-\\u200d\\u2060-\\u2064\\ufeff]{4,}',
]
const FLAG_OR_SMUGGLED = new RegExp([...FLAGS, ...SMUGGLED].join('|'), 'gu')

const DIRECTION_CONTROLS = /[\u202a-\u202e\u2066-\u2069]/g
const OVERRIDE = /[\u202d\u202e]/
const RIGHT_TO_LEFT_LETTER = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/

/** Spells out, as `<U+202E>`, what a model would read and a person would not see. */
export function revealHiddenText(redacted: RedactedText): RedactedText {
  const { text } = redacted
  if (!ANY_CANDIDATE.test(text)) return redacted
  const spanOf = ({ 0: found, index }: RegExpExecArray, from: number = 0): Span => ({
    start: from + index,
    end: from + index + found.length,
    kind: HIDDEN_TEXT,
  })
  const smuggled = [...text.matchAll(FLAG_OR_SMUGGLED)].flatMap((found) =>
    FLAGS.includes(found[0]) ? [] : spanOf(found),
  )
  const controls = [...text.matchAll(/[^\n]+/g)].flatMap(({ 0: line, index }) =>
    needsDirectionControls(line) ? [] : [...line.matchAll(DIRECTION_CONTROLS)].map((found) => spanOf(found, index)),
  )
  const spans = smuggled.concat(controls).sort((left, right) => left.start - right.start)
  return replaceSpans(redacted, spans, ({ start, end }) => [...text.slice(start, end)].map(showCodePoint).join(''))
}

/** Right-to-left writing uses embeddings and isolates, but never an override. */
function needsDirectionControls(line: string): boolean {
  return RIGHT_TO_LEFT_LETTER.test(line) && !OVERRIDE.test(line)
}
