// Reads the lines of a file or a section in which a value is a secret whatever its name.

import type { Span } from '../../core/redacted-text.js'
import type { SecretName } from './names.js'
import { lineEnd, quotedEnd } from './read-value.js'
import { isRandom, isSecretValue } from './values.js'

export const SECRET: SecretName = { kind: 'secret', certainty: 'certain' }
/** A line's indentation, and its name if it has one. */
export const ENTRY = /^([ \t]*)(?:["']?([\w.-]{1,253})["']?[ \t]{0,40}(?::(?=\s|"|$)|=(?!=|$))[ \t]*)?/
/** Certificates and the names of users, hosts and networks stand beside the secrets, and are none. */
export const PUBLIC_ENTRY =
  /\.(?:crt|pub)$|(?:^|[_.-])(?:user(?:name)?|host(?:name)?|port|ssid|name|type|email|region|database|domain|ip|id|zone)$/i

export interface Line {
  readonly start: number
  readonly text: string
}

export function secretAt({ start, text }: Line, from: number, name: SecretName = SECRET): Span[] {
  const quote = /["']/.exec(text.charAt(from))?.[0] ?? ''
  const [valueStart, valueEnd] = quote ? [from + 1, quotedEnd(text, from + 1, quote)] : [from, lineEnd(text, from)]
  const value = text.slice(valueStart, valueEnd)
  // The address of a webhook ends in its secret.
  const [hook = ''] = /^https?:/.test(value) ? (/[\w-]{16,128}$/.exec(value.slice(-128)) ?? []) : []
  if (isRandom(hook, false))
    return [{ start: start + valueEnd - hook.length, end: start + valueEnd, kind: SECRET.kind }]
  const isSecret = !/^-?\d{1,4}(?:\.\d+)*$|^[[{]|^#+ /.test(value) && isSecretValue(value, name, 'secrets')
  return isSecret ? [{ start: start + valueStart, end: start + valueEnd, kind: SECRET.kind }] : []
}

export function* linesOf(text: string, offset: number): Generator<Line> {
  for (const { 0: line, index } of text.matchAll(/[^\r\n]+/g)) yield { start: offset + index, text: line }
}
