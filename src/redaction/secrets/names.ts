import { startsWord, textBefore } from './patterns.js'

export const NAME_KINDS = ['password', 'secret', 'token', 'api-key'] as const
export type NameKind = (typeof NAME_KINDS)[number]

/** A regular expression, to be used without regard to case. */
export const KEYWORD =
  'token|secret|pass(?:word|wd|phrase|(?![a-z]))|pw(?:d|(?<=[_-]pw))(?![a-z])|key|credential|auth(?:orization)?|bearer|pat\\b|salt\\b'

const SECRET_KEY_QUALIFIER =
  /(?:api|access|secret|priv|private|auth|app|application|client|consumer|signing|(?:en|de)cryption|validation|master|licen[cs]e|account|subscription|session|service|admin|shared|hmac|jwt|deploy|webhook|write)[_. -]?$/i
const IN_JWT_SECTION = /jwt\w{0,12}"?: ?\{[^{}]*"$/i

// The next three are tried on one whole word, so that RSYNC is not SYNC and UAT is not AT.
const PUBLIC_TOKEN =
  /^(?:pub(?:lic|lishable)?(?:key)?|(?:next)?page|next|continuation|sync|cancel|cancellation|idempotency)$/i
const PUBLIC_KEY = /^(?:pub|public|publishable|page|next|cache|idempotency|gpg|site|primary|foreign|partition|sort)$/i
/** `token_url` and `passwordHash` are about a secret without being one. */
const ABOUT_A_SECRET =
  /^(?:file|user|host|key|date|life)?(?:(?:uu|gu)?id|ur[il]|name|type|kind|path|file|dir|hash|sha|digest|checksum|commit|rev|ref|len|length|size|endpoint|prefix|pattern|regexp?|format|version|arn|header|field|label|chars|alphabet|eight|fingerprint|address|algorithm|method|error|time|at)s?$/i

const LAST_WORD = /([A-Z]?[a-z]+|[A-Z]+s?)\d*[_-]?$/
/** `--- PASS:` is a test runner's verdict, and the rest are ordinary words. */
const NO_PASSWORD = /(?:- |by|com|sur|over|under|tres|low|high|band|multi|old)$/i

/** The kind of secret that a name promises, given a keyword at `position` and the rest of the name after it. */
export function kindOfName(text: string, position: number, keyword: string, suffix: string): NameKind | undefined {
  const word = keyword.toLowerCase()
  if (suffix !== '' && onlyDescribes(keyword, suffix)) return undefined
  const before = textBefore(text, position, 24)
  switch (word) {
    case 'key':
      return isSecretKey(text, position, before) ? 'api-key' : undefined
    case 'pat':
      return keyword === 'PAT' && startsWord(text, position) ? 'token' : undefined
    case 'salt':
      return keyword === 'SALT' && startsWord(text, position) ? 'secret' : undefined
    case 'pass':
    case 'pwd':
    case 'pw':
      return NO_PASSWORD.test(before) ? undefined : 'password'
    case 'secret':
    case 'credential':
      return 'secret'
    case 'token':
      return isPublicToken(before) ? undefined : 'token'
    default:
      return word.startsWith('pass') ? 'password' : 'token'
  }
}

function onlyDescribes(keyword: string, suffix: string): boolean {
  const continuesWord = keyword === keyword.toUpperCase() ? /^(?!S(?![A-Z])|KEY)[A-Z]/ : /^(?!s(?![a-z])|key)[a-z]/
  if (continuesWord.test(suffix)) return true
  // In Vault, a secret id is the password of a role.
  return ABOUT_A_SECRET.test(lastWord(suffix)) && !/^secret[_-]?id$/i.test(keyword + suffix)
}

function isPublicToken(before: string): boolean {
  const qualifier = lastWord(before)
  return PUBLIC_TOKEN.test(/^key$/i.test(qualifier) ? lastWord(before.replace(/key[_-]?$/i, '')) : qualifier)
}

function isSecretKey(text: string, position: number, before: string): boolean {
  if (before.endsWith('"')) return IN_JWT_SECTION.test(textBefore(text, position, 200))
  if (before.endsWith('_')) return !PUBLIC_KEY.test(lastWord(before))
  return SECRET_KEY_QUALIFIER.test(before) || /[?&]$/.test(before)
}

function lastWord(name: string): string {
  if (!/[\w-]/.test(name.slice(-1))) return ''
  return LAST_WORD.exec(name.slice(-20))?.[1] ?? ''
}
