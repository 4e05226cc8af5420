// What the name of a setting or a variable says about its value.

import { LRUCache } from 'lru-cache'
import { detach } from '../../core/text.js'
import { oneOf } from './patterns.js'
import { countOddities } from './word-likeness.js'

export const NAME_KINDS = ['password', 'secret', 'token', 'api-key'] as const
export type NameKind = (typeof NAME_KINDS)[number]

/**
 * - `certain`: its value is a secret, as with `DB_PASSWORD` or `api_key`.
 * - `likely`: it has other meanings too, as a lexer's `token` or the `secret` that a Kubernetes volume names.
 * - `possible`: it is mostly something else, as with `cacheAuth` or `forgot_password`.
 */
export type Certainty = 'certain' | 'likely' | 'possible'

export interface SecretName {
  readonly kind: NameKind
  readonly certainty: Certainty
  /** Its letters, in lower case. */
  readonly letters?: string
}

/** The word for a password in other languages, where it does not start with `pass`. */
const TRANSLATED = 'kennwort|wachtwoord|senha|contrase[nñ]a|mot[ _]?de[ _]?passe|has[lł]o|heslo|l[oö]senord|salasana'
export const NON_LATIN_KEYWORD = 'пароль|密[码碼]|パスワード|비밀번호'

/** A regular expression for what every telling name in Latin letters holds, to be used without regard to case. */
export const KEYWORD = `token|secret|pass|pw|psk|key|cred(?:ential|s)|auth|bearer|pat\\b|salt|pepper|cookie|clave|dockerconfigjson|${TRANSLATED}`
const ENDS_TRANSLATED = new RegExp(`(?:${TRANSLATED}|${NON_LATIN_KEYWORD})$`, 'i')

/** The keyword that ends a word, and what is glued before it, as in `PGPASSWORD`. */
const KEYWORD_AT_END =
  /^(.*?)(pass(?:word|wort|wd|phrase|code)?|pwd?|psk|secret|^clave|credential|cred(?=s)|salt|pepper|token|bearer|auth(?:orization)?|cookie|key|^pat)s?$/
const SHORT_FORM = oneOf('pass pwd? psk')
/** These give `pass` another meaning. */
const NOT_A_PASSWORD = oneOf(`by low high band multi old first second next last render
  add should must will all one two single can to did tests? proxy fastcgi uwsgi scgi grpc memcached`)
/** What is glued before a short form, as in `DBPASS`. With anything else it may be another word, as `minipass` and `CMPW` are. */
const GLUED_TO_PASSWORD =
  oneOf(`db root admin user bind new redis require master mysql pg sql store key ssh smtp mail ftp
  wifi wlan mqtt ldap vnc web proxy auth login my src dest remote local sasl relay imap pop rcon oper server client site app sys
  super samba smb vpn rpc api http rtsp cam router backup repo cert keystore truststore sudo become default guest`)
/** In the environment, `GRAFANAPASS` and `PROXY_PASS` are passwords all the same. */
const PASS_VARIABLE = /^(?:[A-Z]{3,}(?<!BY|COM|ASK|MULTI|LOW|HIGH|BAND|OVER|RENDER|SUB)|\w*(?:PROXY|OLD)_)PASS$/
const SECRET_QUALIFIER = oneOf(`api access secret priv private auth app application client consumer signing sign enc
  (?:en|de)crypt(?:ion)? validation master licen[cs]e account subscription session service admin shared preshared hmac
  jwt deploy webhook write bot refresh bearer registration security cookie oauth root wifi wlan wpa ota des aes stream runner
  join cluster turn radius network credential`)
const PUBLIC_TOKEN =
  oneOf(`pub public publickey publishable page nextpage next continuation sync cancel cancellation idempotency
  request lock change starting sequence input output`)
const PUBLIC_KEY =
  oneOf(`pub public publishable page next idempotency cache \\w*(?:gpg|pgp) recv site primary foreign partition sort host
  ssh authorized lookup row map i18n translation message project object`)
/** `token_url` and `passwordHash` are about a secret without being one. */
const ABOUT_A_SECRET = oneOf(`id uuid guid ur[il] (?:file|user|host|key)?name type kind (?:file)?path file dir hash sha
  digest checksum commit rev ref len length size endpoint prefix suffix pattern regexp? re format version arn header field
  label chars alphabet eight fingerprint address algo(?:rithm)? method error (?:date|life)?time at mode policy command cmd
  env var param hint placeholder title message msg text description class provider store template expiry ttl timeout count
  encoder encoding complexity query selector icon link page route source location scope issuer audience domain
  stdin charset signature identity warning help tooltip rate limit interval duration second minute hour day age period attempt success failed failure changed button`)
/** These may follow the keyword and change nothing, as in `secret_key_base` and `DB_PASSWORD_PROD`. */
const NEUTRAL_ENDING = oneOf(
  'base value data str string b plain raw default prod production dev staging stage test uat live new old admin root db',
)
/** These make a message, a flag or a field's name of it, as in `forgot_password`. */
const ABOUT_PREFIX =
  oneOf(`err error invalid wrong bad incorrect missing empty expired forgot reset change confirm repeat
  update show hide enter use has is allow enable disabled? ask prompt generate check validate verify get min max label lbl
  msg message field param attr attribute prop property header column col btn button icon route url path event action type
  option pref existing external sealed`)

const parsed = new LRUCache<string, SecretName | false>({ max: 5000, memoMethod: (name) => parse(name) ?? false })

/** `undefined` for a name that promises no secret. */
export function parseName(name: string): SecretName | undefined {
  return parsed.memo(detach(name)) || undefined
}

/** Whether the name ends like `token_url`. */
export function isAboutSecret(name: string): boolean {
  const last = wordsOf(name).at(-1) ?? ''
  return ABOUT_A_SECRET.test(last) || ABOUT_A_SECRET.test(last.replace(/s$/, ''))
}

function wordsOf(name: string): string[] {
  return (name.match(/[A-Z]?[a-z]+|[A-Z]+s?(?![a-z])/g) ?? []).map((word) => word.toLowerCase())
}

function parse(name: string): SecretName | undefined {
  // Docker's logins in Kubernetes, Redis's password for its primary, and what admits a node to an Erlang cluster
  if (/^\.dockerconfigjson$|^masterauth$|erlang.?cookie$/i.test(name)) return { kind: 'secret', certainty: 'certain' }
  if (ENDS_TRANSLATED.test(name)) return { kind: 'password', certainty: 'certain' }
  const words = wordsOf(name)
  const at = words.findLastIndex((word) => KEYWORD_AT_END.test(word))
  const [, glued = '', keyword] = KEYWORD_AT_END.exec(words[at] ?? '') ?? []
  if (!keyword) return undefined
  const [before, after] = [words.slice(0, at), words.slice(at + 1)]
  // In Vault, a secret id is the password of a role.
  const isSecretId = keyword === 'secret' && after.join() === 'id'
  if (isAboutSecret(after.join('_')) && !isSecretId) return undefined
  // `pass_fds` and `passValue` start with a verb.
  if (/^pass[A-Z_]/.test(name) && !/^pass_?(?:prod|dev|staging|db|root|admin)/i.test(name)) return undefined
  const qualifier = glued || before.at(before.at(-1) === 'key' && keyword === 'token' ? -2 : -1) || ''
  if (glued && SHORT_FORM.test(keyword) && !GLUED_TO_PASSWORD.test(glued) && !PASS_VARIABLE.test(name)) return undefined
  // A run of base64 may spell a keyword by chance.
  if (name.length > 20 && countOddities(name) * 3 > name.length) return undefined
  const byKeyword = ofKeyword(keyword, qualifier, name)
  if (!byKeyword) return undefined
  const isPlural = byKeyword.certainty === 'certain' && words[at] === `${glued}${keyword}s`
  const own = {
    kind: byKeyword.kind,
    certainty: isPlural ? 'likely' : byKeyword.certainty,
    letters: words.join(''),
  } as const
  if (before.slice(-3).some((word) => ABOUT_PREFIX.test(word)))
    return { ...own, certainty: own.kind === 'password' || own.certainty !== 'certain' ? 'possible' : 'likely' }
  if (isSecretId || after.every((word) => NEUTRAL_ENDING.test(word))) return own
  return { ...own, certainty: own.certainty === 'certain' ? 'likely' : 'possible' }
}

function ofKeyword(keyword: string, qualifier: string, name: string): SecretName | undefined {
  const isQualified = SECRET_QUALIFIER.test(qualifier)
  // A variable of the environment, such as GITEA_TOKEN, holds the thing itself.
  const certainty = isQualified || /^[A-Z\d]+_[A-Z\d_]+$/.test(name) ? 'certain' : 'likely'
  switch (keyword) {
    case 'key':
      return PUBLIC_KEY.test(qualifier)
        ? undefined
        : { kind: qualifier === 'secret' ? 'secret' : 'api-key', certainty: isQualified ? 'certain' : 'possible' }
    case 'token':
    case 'bearer':
      return PUBLIC_TOKEN.test(qualifier) && !/SYNC_TOKEN/.test(name) ? undefined : { kind: 'token', certainty }
    case 'pat':
      return /PAT\b/.test(name) ? { kind: 'token', certainty: 'possible' } : undefined
    case 'auth':
    case 'cookie':
      return { kind: 'token', certainty: 'possible' }
    case 'authorization':
      return { kind: 'token', certainty: 'likely' }
    case 'secret':
    case 'clave':
      return { kind: 'secret', certainty }
    case 'credential':
    case 'cred':
    case 'salt':
    case 'pepper':
      return { kind: 'secret', certainty: keyword.startsWith('cred') || /SALT/.test(name) ? 'likely' : 'possible' }
    default:
      if (
        qualifier === 'no' ||
        (SHORT_FORM.test(keyword) && NOT_A_PASSWORD.test(qualifier) && !PASS_VARIABLE.test(name))
      )
        return undefined
      return { kind: 'password', certainty: 'certain' }
  }
}
