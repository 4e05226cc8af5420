import type { Mark, RedactedText } from '../core/redacted-text.js'
import { markCursor } from '../core/redacted-text.js'
import { characterBoundary, detach, showControls } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { FileLocation } from '../sources/tree.js'
import { type GuardedText, recordSent } from './guarded-text.js'

/** Text of a file that may yet be left out of the result. Calling it records it as sent. */
export type PendingText = () => GuardedText

const MAX_CHARS = 200

/** A part of a redacted text as one short line, with the marks that are left in it. */
export function excerptOf({ text, marks }: RedactedText, start: number, end: number): RedactedText {
  const written = text.slice(start, end)
  const line = showControls(
    written
      .replace(/\s+/g, ' ')
      .trim()
      .replace(/([(<]) | (?=[)>])|, (?=\))/g, (space, open = '') => (written.includes('\n') ? open : space)),
  )
  const shown = line.length > MAX_CHARS ? `${line.slice(0, characterBoundary(line, MAX_CHARS))}…` : line
  const kept = markCursor(marks)(start, end).filter((mark) => mark.start < MAX_CHARS)
  return { text: detach(shown), marks: kept }
}

/** This is a separate function so that its closure does not keep the file's text in memory. */
export function pending(policy: Policy, location: FileLocation, text: string, marks: readonly Mark[]): PendingText {
  return () => recordSent(policy, location, text, marks)
}

/** The line at an offset. Of a long line, the part around it. */
export function lineAround(redacted: RedactedText, at: number): RedactedText {
  const end = redacted.text.indexOf('\n', at)
  const start = redacted.text.lastIndexOf('\n', at) + 1
  const excerpt = excerptOf(redacted, Math.max(start, at - 120), Math.min(end === -1 ? Infinity : end, at + 300))
  return start < at - 120 ? { ...excerpt, text: `…${excerpt.text}` } : excerpt
}
