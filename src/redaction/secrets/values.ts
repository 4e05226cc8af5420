import type { NameKind } from './names.js'
import { isPlaceholder, looksRandom } from './randomness.js'

const EXPRESSION =
  /^[!*&@$-]*[A-Za-z_$][\w$]{0,15}(?:(?:\??\.|::|->|\|\||[?:=!]=+|[?:])[\w$#!.]{1,24})+$|^0x[\da-f_]{1,20}$/i
/** A constant's name, escaped bytes, a character class, or the code after a string that ends in `name=`. */
const CODE =
  /^[A-Z_]+$|^[A-Z\d]+(?:_[A-Z\d]+)+$|\\(?:x[\da-f]{2}|[uU][\da-fA-F]{4})|\[(?:0-9|a-z|A-Z)|a-zA-Z|(?:a-z|A-Z)0-9|^[+,)][\w.()]{0,24}[+,;)]*$/
const LOCATION =
  /^(?:[a-z][a-z\d+]*:\/\/|\.{1,2}\/|~\/|\/[a-z]{3,}\/|[au]rn:|sha\d{1,3}[-:])|\.(?:json|ya?ml|pem|txt|key)$/

export function isSecretValue(value: string, kind: NameKind, quoted: boolean): boolean {
  if (value.length < (kind === 'password' ? 8 : 12) || value.includes('[REDACTED:')) return false
  if (/[^!-~]/.test(value) && !isAccentedSecret(value)) return false
  if (isPlaceholder(value) || LOCATION.test(value) || CODE.test(value)) return false
  if (!quoted && value.length < 100 && EXPRESSION.test(value)) return false
  // An identifier that is short and has no digit is too easily taken for random.
  if (value.length < 16 && /^[A-Za-z_.$-]+$/.test(value) && !(quoted && kind === 'password')) return false
  return (kind === 'password' && isChosenPassword(value, quoted)) || looksRandom(value)
}

/** A few letters outside ASCII may be part of a secret. A translation of the word "password" has more, or no digit. */
function isAccentedSecret(value: string): boolean {
  const others = value.replace(/[!-~]+/g, '')
  return (
    others.length * 4 <= value.length && /^[\p{L}\p{M}\p{Sc}§°]{1,32}$/u.test(others) && /\d|[a-z][A-Z]/.test(value)
  )
}

/** People build passwords from words, and add the digit that the form demands. */
function isChosenPassword(value: string, quoted: boolean): boolean {
  if (!/\d/.test(value) || !/[A-Za-z]/.test(value) || /pass|secret|test/i.test(value)) return false
  return quoted || /[!@#%^]|\d\d$/.test(value)
}
