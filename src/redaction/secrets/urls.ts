import type { Span } from '../../core/redacted-text.js'
import type { TextKind } from '../text-kinds.js'
import { GITEA_TOKEN, hasGiteaShape } from './gitea.js'
import { endOf, matchFrom, textBefore } from './patterns.js'
import { isPlaceholder, isTemplateOrFiller, looksRandom } from './randomness.js'
import { isRandom } from './values.js'

export const URL_PASSWORD = 'url-password'

const USER = '[^\\s:/?#"\'`<>[\\]\\\\]{0,128}'
/** People leave `@` and `/` unescaped in passwords. Digits and then a slash are a port and a path; likewise a query. */
const PASSWORD =
  '(?!\\d{1,5}(?:[/,]|[?#]\\w{1,40}[=/]|#/))(?:[^\\s/"\'`<>\\\\]{1,256}|(?:(?!://)[^\\s@"\'`<>\\\\]){1,128})'
const USER_INFO = /(?::(?:\/\/|\\\/\\\/)|\s(?:-[fikLsSv]{0,5}[uU]|--(?:proxy-)?user)[ =]{1,4}["']?)/g
const IN_URL = new RegExp(`(${USER})(?::(${PASSWORD})?)?@(?=[\\w[$%{</])`, 'y')
/** Outside quotes, the shell's own characters end the password. */
const IN_FLAG = new RegExp(
  `(${USER}):["']?((?<=["'][^\\s"']{0,130})[^\\s"'\`\\\\]{0,256}|(?:\\$\\(|[^\\s"'\`\\\\()<>|;]){0,256})`,
  'y',
)

/** What manuals and tests write where the password goes. */
const STAND_IN =
  /^(?:(?:my|the|your|some|test|user|db)?[_-]?(?:p(?:a|@|%40)ss(?:w[o0]?r?d|phrase)?|pwd?|secret|token|(?:api|access)[_-]?(?:key|token))\d{0,3}|x-oauth-basic|test|.{1,3}|[A-Z]+_[A-Z_]+|\d{1,5})$/i

/** Finds the secret half of `user:password`, in a URL or after curl's `-u`, and a token that stands as the user. */
export function findUrlCredentials(text: string, textKind: TextKind): Span[] {
  const spans: Span[] = []
  let position = 0
  for (let lead = matchFrom(USER_INFO, text, 0); lead; lead = matchFrom(USER_INFO, text, position)) {
    const start = endOf(lead)
    const inUrl = lead[0].startsWith(':')
    const [whole = '', user = '', password = ''] = matchFrom(inUrl ? IN_URL : IN_FLAG, text, start) ?? []
    position = start + whole.length
    const isMadeUp = (textKind === 'test' || textKind === 'translation') && !isRandom(password, textKind === 'test')
    if (
      !isMadeUp &&
      isPassword(password, user) &&
      (inUrl || /\b(?:curl|wget)\b/.test(textBefore(text, start, 200)) || isRandom(password, false))
    )
      spans.push(spanOf(password, start + whole.length - password.length - Number(inUrl)))
    if (isTokenAsUser(user)) spans.push(spanOf(user, start))
  }
  return spans
}

function isPassword(password: string, user: string): boolean {
  return password !== '' && password !== user && !STAND_IN.test(password) && !isTemplateOrFiller(password)
}

function isTokenAsUser(user: string): boolean {
  return /^[\w-]{24,}$/.test(user) && looksRandom(user) && !isPlaceholder(user)
}

function spanOf(secret: string, start: number): Span {
  return { start, end: start + secret.length, kind: hasGiteaShape(secret) ? GITEA_TOKEN : URL_PASSWORD }
}
