// Text that was laid out for a screen or a page, where a secret may be cut in two, or run into a word.

import type { DocumentFormat } from '../core/document-formats.js'
import { TERMINAL_CODE } from '../core/log-lines.js'
import { countSecrets, HIDDEN_TEXT } from '../core/redacted-text.js'
import type { Redactor } from './redactor.js'

// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds terminal codes
const COLOUR_OR_ESCAPE = /\x1b(\[([\d;]{0,40}[mK])?)?/g
const WRAPPED = /(?<=^|\s)(\S{3,200})\n(?=([\w+/=.-]{1,200}))/g
const MIN_TOKEN_CHARS = 20

/** Prepares a document's extracted text for redaction. */
export function asDisplayed(text: string, format: DocumentFormat, redactor: Redactor): string {
  return format === 'pdf' ? withTokensUnwrapped(text, redactor) : withoutTerminalCodes(text, redactor)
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
