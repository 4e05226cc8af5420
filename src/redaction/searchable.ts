import { withoutMarks } from './marks.js'
import type { CallScreen } from './redactor.js'

export { withoutMarks }

/** Screens a text that is only looked through, and so adds nothing to the count of masked secrets. */
export function screenQuietly(text: string, screen: CallScreen): string {
  return screen.uncounted({ kind: 'text', text, size: text.length, encoding: 'UTF-8', guessed: false })
}

/** A screened text in lower case, in which no query can match a mark, or reach across one. */
export function searchable(screened: string): string {
  return withoutMarks(screened).toLowerCase()
}
