import type { Span } from '../../core/redacted-text.js'
import { anyOf, endOf, matchFrom } from './patterns.js'
import { isRandom } from './values.js'

export const PASSWORD_HASH = 'password-hash'

const HASH = anyOf(
  // The modular crypt formats: bcrypt, Apache's MD5, SHA-crypt, yescrypt, Argon2, PBKDF2 and phpass.
  // Compose doubles each dollar sign, and shell scripts escape it.
  /\$\$?(?:2[abxy]|apr1|[156789]|g?y|argon2(?:id|i|d)|pbkdf2[\w-]{0,8}|scrypt|[PHS])(?:\\{0,2}\$\$?[\w./+=-][\w./+=,-]{0,200}){1,5}(?<!,)/g,
  // Django, Werkzeug and PostgreSQL
  /(?:pbkdf2[_:]sha\d{1,3}|scrypt:\d{1,6}|SCRAM-SHA-256)[\w$./+=:]{30,300}/,
  // GRUB, LDAP, and Caddy's bcrypt in base64
  /grub\.pbkdf2\.sha512\.[\dA-F.]{60,400}|\{S?(?:SHA|MD5)\d{0,3}\}[\w+/]{20,200}={0,2}|JDJ[hi5]JD[\w+/]{70,76}={0,2}/,
)

/** A hash is a secret too, since a weak password can be guessed from it offline. */
export function findPasswordHashes(text: string): Span[] {
  const spans: Span[] = []
  for (let hash = matchFrom(HASH, text, 0); hash; hash = matchFrom(HASH, text, endOf(hash))) {
    const digest = hash[0].split('$').at(-1) ?? ''
    if (!digest.includes(',') && isRandom(digest, true))
      spans.push({ start: hash.index, end: endOf(hash), kind: PASSWORD_HASH })
  }
  return spans
}
