// Whether the value after a telling name is a secret. The kind of text decides how much it has to look like one.

import type { TextKind } from '../text-kinds.js'
import { isSettings } from '../text-kinds.js'
import type { SecretName } from './names.js'
import { SAMPLE_LENGTH } from './randomness.js'
import { MARKER } from './spans.js'
import { isStandIn } from './stand-ins.js'
import { countOddities } from './word-likeness.js'

const SHORTEST_RANDOM = 12
const MENTIONS_SECRETS =
  /pass(?:word|wd|wort|phrase)|secret|token|credential|kennwort|mot de passe|contrase|senha|wachtwoord|key(?:id|name)$|(?:^|[^a-z])(?:pass|pwd|key|auth|creds|tls|cert|login)s?(?![a-z])/i
const ALGORITHM =
  /^(?:sha|md|base|utf|oauth|x|[ehpr]s|aes|rsa|ed|ipv|u?int|float|argon|pbkdf|pkcs|tls|wpa|v)[-_]?\d[\w.-]{0,8}$/i
const COMMON_WORD = /\b(?:the|your?|is|are|to|for|of|an?|must|not|be|or|and|in|with|if|this|will|can|from|at|least)\b/gi
/** `backend-tls-2024`, `HTTP_2`, `user.name2` or `hash2(text)` */
const NAME_OR_EXPRESSION =
  /^[a-z][a-z\d]*(?:[-_.:/][a-z\d]+)+$|^\d+(?:\/[a-z]+)+$|^[A-Z][A-Z\d]*(?:_[A-Z\d]+)+$|\w(?:\.|::|->)[A-Za-z_]{2}|\w[([].*[)\]]$|^\d+-[a-z]+$|&[a-z]+(?:;|$)/

const EXPRESSION =
  /^[!*&@$]?([A-Za-z_]+)(?:(?:(?:\??\.|::|->)[A-Za-z_$][\w$]{0,30})+(?:[([{].*)?|[([{](?:.*[)\]}:,])?)$/

export function isSecretValue(whole: string, name: SecretName, textKind: TextKind): boolean {
  // Text that was redacted before is judged by what stands beside the markers.
  const sample = whole.slice(0, SAMPLE_LENGTH)
  const value = sample.replace(MARKER, '')
  if (value.length < 4 || isStandIn(value)) return false
  // The key of a cache, such as `wiki:page:17`
  if (name.certainty === 'possible' && /^[a-z]{3,}:[a-z]{3,}:/.test(value)) return false
  if (isRandom(value, trustsName(value, name, textKind))) return true
  if (textKind === 'test' || value !== sample) return false
  // A settings file may be named like a translation.
  if (textKind === 'translation')
    return name.certainty === 'certain' && /^[A-Za-z]+\d{2}[!-~]*$/.test(value) && looksChosen(value)

  const isPassword = name.kind === 'password'
  // Only a person's passphrase has blanks, and its name leaves no doubt. The rest are labels.
  if (/\s/.test(value) && (name.kind === 'api-key' || (name.certainty !== 'certain' && /^\p{Lu}/u.test(value))))
    return false
  if (name.certainty === 'possible')
    return isPassword && looksChosen(value) && !MENTIONS_SECRETS.test(value) && !/^\p{Ll}+!$/u.test(value)
  if (looksChosen(value)) return true
  if (name.certainty === 'likely')
    return (
      (isPassphrase(value) && (isSettings(textKind) || name.kind === 'secret')) ||
      (isSettings(textKind) && /^[A-Za-z]{24,}$/.test(value))
    )
  if (isSettings(textKind))
    return (isPassword || value.length >= 6) && !(isSentence(value) && /[^a-z\d ]/.test(value)) && !namesVariable(value)
  if (repeatsName(value, name)) return false
  // A hyphenated name under `CACHE_SESSION_KEY` is a key of a map.
  if (isPassphrase(value)) return name.kind !== 'api-key'
  // `rootpassword` is a password, and `newPassword` or `root_password` the name of a field.
  if (MENTIONS_SECRETS.test(value))
    return isPassword && /^[a-z]+$/.test(value) && !/^(?:new|old|current|confirm|enter)/.test(value)
  // A label or a message starts with a capital, and does not end in a number.
  if (/^[a-z]+(?: [a-z\d]+)+$|^\p{L}+(?: \p{L}+){0,3} \d{2,4}[!?]?$/u.test(value))
    return textKind === 'code' && name.kind !== 'api-key' && value.length >= 12 && !isSentence(value)
  if (/\s|[^\p{sc=Latin}\p{ASCII}]/u.test(value)) return false
  if (textKind === 'prose') return /^\d{6,}$/.test(value)
  return isPassword ? !/^[a-z]+[._][a-z._]+$|^[A-Z]+_[A-Z_]+$|^[A-Z]{4}$/.test(value) : /^[^._:A-Z-]{12,}$/.test(value)
}

/** Whether the name is reason enough to take a slight sign of randomness for a secret. */
function trustsName(value: string, name: SecretName, textKind: TextKind): boolean {
  if (name.certainty === 'possible') return false
  if (textKind === 'translation') return /\d|[a-z][A-Z].*[a-z][A-Z]/.test(value) && !MENTIONS_SECRETS.test(value)
  if (textKind === 'test' && /test|fake|mock|pass|secret|token|abcd|abc12|qwert|1234/i.test(value)) return false
  if (textKind === 'test' && name.certainty !== 'certain' && !/\d/.test(value) && countOddities(value) < 2) return false
  const isTwoWords = /^[A-Z]*[a-z]+[:.-][A-Z]?[a-z]+$/.test(value)
  return (
    /\d/.test(value) || !(isTwoWords || /password|secret|token|key(?:id)?$/i.test(value) || repeatsName(value, name))
  )
}

/** `WebClientKey = "webclient"` */
function repeatsName(value: string, { letters = '' }: SecretName): boolean {
  return !/\d/.test(value) && letters.includes(value.toLowerCase().replace(/[^a-z]|(?:ed|s)$/g, '') || '-')
}

/** `user.token`, `getToken(scope)` or `&Config{`, whose first name reads as words. */
export function isExpression(value: string): boolean {
  const [, first] = EXPRESSION.exec(value.slice(0, SAMPLE_LENGTH)) ?? []
  return (
    first !== undefined && countOddities(first) <= first.length >> 3 && !(first.length < 3 && isRandom(value, false))
  )
}

/** After a telling name a slight sign of randomness is enough. Otherwise it has to be plain. */
export function isRandom(value: string, isTelling: boolean): boolean {
  if (
    value.length < SHORTEST_RANDOM ||
    new Set(value).size < (/^\d+$/.test(value) ? 4 : 5) ||
    /abcdefg|1234567|010203/i.test(value)
  )
    return false
  if (/^(?:0x)?[\da-f-]+$/i.test(value))
    return isTelling ? !/^\d+-[\d-]+$/.test(value) : /[a-f]/i.test(value) && value.length >= 20
  const others = value.match(/[^!-~]/g)?.length ?? 0
  if (others > 0 && (others * 6 > value.length || !/\d/.test(value))) return false
  // Some generators use blanks too, and then many symbols.
  if (/\s/.test(value))
    return (
      isTelling &&
      value.length >= 24 &&
      (value.match(/[^\w\s.,'"()]/g)?.length ?? 0) * 8 > value.length &&
      /[a-z][A-Z]|[A-Za-z]\d/.test(value)
    )
  const oddities = countOddities(value)
  return isTelling ? oddities >= value.length >> 3 : oddities * 3 >= value.length && /\d|[a-z][A-Z]/.test(value)
}

/** People build passwords from words, and add the digit or the symbol that a form demands. */
function looksChosen(value: string): boolean {
  if (value.length < 6 || /\s/.test(value) || !/\p{L}/u.test(value)) return false
  return /\d|\p{L}(?:[!@#$%^&+]|\*(?!\*))/u.test(value) && !ALGORITHM.test(value) && !NAME_OR_EXPRESSION.test(value)
}

/** `correct-horse-battery-staple`, or the same with blanks. */
function isPassphrase(value: string): boolean {
  const isWords = /^[\p{sc=Latin}\d]+([- ])[\p{sc=Latin}\d]+(?:\1[\p{sc=Latin}\d!]+)+$/u.test(value)
  return isWords && value.length >= 16 && !MENTIONS_SECRETS.test(value) && !isSentence(value)
}

function isSentence(value: string): boolean {
  return (
    /\s/.test(value) &&
    (MENTIONS_SECRETS.test(value) || /[.:?]$/.test(value) || (value.match(COMMON_WORD)?.length ?? 0) > 1)
  )
}

/** `DB_PASSWORD`, `vault_db_password`, `settings.password` or `lookup(name)`. */
function namesVariable(value: string): boolean {
  return (
    /^[a-z_][\w.:]*[([].*[)\]]$/i.test(value) ||
    (/^\*?[A-Za-z]+(?:[._][A-Za-z]+)+$/.test(value) && MENTIONS_SECRETS.test(value))
  )
}
