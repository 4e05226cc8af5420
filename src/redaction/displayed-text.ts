// Text that was laid out for a screen or a page, where a secret may be cut in two, or run into a word.

import type { DocumentFormat } from '../core/document-formats.js'
import { TERMINAL_CODE } from '../core/log-lines.js'
import { countSecrets, HIDDEN_TEXT } from '../core/redacted-text.js'
import type { Redactor } from './redactor.js'

// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds terminal codes
const COLOUR_OR_ESCAPE = /\x1b(\[([\d;]{0,40}[mK])?)?/g
const WRAPPED = /(?<=^|\s)(\S{3,200})\n(?=([\w+/=.-]{1,200}))/g
/** A line's last word, the next lines' first words while they have a digit or an inner capital, and one more. */
const WRAPPED_RUN =
  /(?<=^|\s)(\S{1,200}(?:\n(?=[\w+/=.-]{0,200}(?:\d|[a-z][A-Z]))[\w+/=.-]{4,200}){1,60})(\n[\w+/=.-]{1,200})?/g
const MIN_TOKEN_CHARS = 20

/** Prepares a document's extracted text for redaction. */
export function asDisplayed(text: string, format: DocumentFormat, redactor: Redactor): string {
  if (format !== 'pdf') return withoutTerminalCodes(text, redactor)
  return withTokensUnwrapped(withLongTokensUnwrapped(text, redactor), redactor)
}

/** A code inside a secret hides it, and so does removing one between a word and a secret. There it becomes a blank. */
export function withoutTerminalCodes(text: string, redactor: Redactor): string {
  if (!text.includes('\x1b')) return text
  const secretsIn = (line: string): number => countSecrets(redactor.redact(line).marks)
  const clean = (line: string): string => {
    const [joined, spaced] = [line.replace(TERMINAL_CODE, ''), line.replace(COLOUR_OR_ESCAPE, ' ')]
    const inSpaced = secretsIn(spaced)
    return inSpaced > 0 && inSpaced > secretsIn(joined) ? spaced : joined
  }
  return text
    .split('\n')
    .map((line) => (line.includes('\x1b') ? clean(line) : line))
    .join('\n')
}

/** Joins two lines if only together their ends make a token of a known shape. */
function withTokensUnwrapped(text: string, redactor: Redactor): string {
  const kindOf = (word: string): string | undefined =>
    redactor.redact(word).marks.find(({ kind }) => kind !== HIDDEN_TEXT)?.kind
  return text.replace(WRAPPED, (wrapped, tail: string, head: string) => {
    const kind = tail.length + head.length >= MIN_TOKEN_CHARS ? kindOf(tail + head) : undefined
    return kind && kind !== kindOf(tail) && kind !== kindOf(head) ? tail : wrapped
  })
}

/** A long token may fill several lines, and its first may pass for a whole one. They are joined if that masks the last. */
function withLongTokensUnwrapped(text: string, redactor: Redactor): string {
  const isMasked = (piece: string): boolean => redactor.redact(piece).marks.length > 0
  const hidesLast = (pieces: readonly string[]): boolean => {
    const joined = pieces.join('')
    if (pieces.length < 2 || joined.length < MIN_TOKEN_CHARS || isMasked(pieces.at(-1) ?? '')) return false
    const { text: shown, marks } = redactor.redact(joined)
    // Joining must not spoil the shape of a token that stood whole on its line.
    const isSafe = (piece: string, at: number): boolean => !shown.includes(piece) || (at === 0 && !isMasked(piece))
    return countSecrets(marks) > 0 && pieces.every(isSafe)
  }
  return text.replace(WRAPPED_RUN, (wrapped, run: string) => {
    const pieces = wrapped.split('\n')
    // The first and the last piece may be ordinary words.
    for (const end of new Set([run.split('\n').length, pieces.length]))
      for (const start of [1, 0])
        if (hidesLast(pieces.slice(start, end)))
          return [...pieces.slice(0, start), pieces.slice(start, end).join(''), ...pieces.slice(end)].join('\n')
    return wrapped
  })
}
