// Values that stand where a secret would, and are none. A random password must not pass for one, so each pattern is narrow.
import { anyOf } from './patterns.js'

const REFERENCE = anyOf(
  // ${NAME}, $(command), {{ name }}, #{name} and <%= name %>
  /\$\{(?:\{|[#!]?\w[\w .]{0,80}(?:[}:[|/(%,?-]|$))|[%]\{\w+[:}]|\{\$\w+|\$\((?:[\w./-]+ |(?:[A-Z\d_]+|[a-z_.]+|[A-Za-z]+)\))|\{\{[- ]*[\w.$("'].*\}\}|\{% .*%\}|#\{[\w@][\w.:]{2}.*\}|<%[= -].*%>|<\?(?:php|= )/,
  // The start of one that goes on after a blank, and the next flag
  /^(?:\$[({]|#\{)(?:[A-Z_]{3,}|[A-Z]?[a-z_]{3,})[ .=#]|^--[a-z][a-z\d_-]+$/,
  // %(name)s, {name} and %s
  /^\{[A-Za-z][A-Za-z .-]+(?:\}[ .]|:[\w+-]{1,8}\})/,
  /%\([a-z_][\w.]+\)[sdr]|\{[a-z_][a-z_.]{2,40}[}[(]|\{[A-Za-z]{3,}\.[A-Z][A-Za-z]{2,}[}(.:]|^[\w :./=-]*\{[\w.]*(?:[[(].*[\])])?\}[\w :./=-]*$|^(?:[\w :./=-]*[ :./=_-])?%[sdvq](?![A-Za-z\d])[\w :./=%-]*$/,
  // $NAME and $env:NAME
  /^(?:[\w:/.-]{0,40}[:/._-])?\$\$?(?:[A-Z][A-Z\d_]*|[a-z_]+|[a-z]*(?:[A-Z][a-z]{2,})+|\d|env:\w+)(?:[:/.@_ -][\w$:/.@ -]*)?$|^\$(?:[a-z]\w*_[a-z\d_]+|[A-Z]\w*_[A-Z\d_]+)$|^\$\(\(|^\$\w+\{[\w./-]+\}$/,
  // %NAME%, @name@, __NAME__, <name>, [name] and (name)
  /^%[\w.():-]+%$|^@[\w.-]+@$|^__\w+__$|^[<[(](?!\S*[a-z]\d\S*[A-Z]|\S*[A-Z]\d\S*[a-z])[^<[(!#$%^&*]*[>\])]$|^`.*`$|^[[{] ?["'{]|^\{ \w+ ?[=:] /,
  // The stores of Home Assistant, Ansible, sops, Spring, systemd and others
  /^![A-Za-z][a-z_]{2,12}(?:\s|$)|^\$ANSIBLE_VAULT|^ENC[[(]|^\{(?:cipher|vault|aes)|^@\w+[./]\w/,
  /^(?:env|file|vault|secrets?|ssm|arn|urn|ref\+\w+|keyring|exec|cmd|stdin|classpath|sha\d+):/,
)
const LOCATION = anyOf(
  /^(?:[a-z][a-z\d+]*:\/\/|\.{1,2}\/|~\/|[A-Z]:\\|(?:[A-Za-z]{3,}\\{1,2}){2}|\\?\/[A-Za-z.][a-z._-]{2,}\d?(?:\\?\/|$)|sha\d{1,3}-)/,
  /\.(?:json|ya?ml|pem|txt|key|crt|conf|age|gpg|env|html?|php|[jt]s|png|svg)$/,
)
const FILLER = anyOf(
  /x{5}|\*{3}|•|\.{3}|…|0{12}|example|placeholder|redacted|masked|dummy|some.?random|random.?(?:string|secret|key|value)|[\W_]here$|not.?(?:set|used|needed|real|a.secret)/i,
  /change.?(?:me|this|it)|(?:replace|fill).?(?:me|this|with|in\b)|(?:^|[\W_])(?:your|insert|todo|tbd|fixme|dein)(?:[\W_]|$|pass|secret|token|api)/,
)
const KEYWORD_VALUE = anyOf(
  // Switches and rules
  /^(?:true|false|null|nil|none|undefined|yes|off|auto|always|never|empty|unset|default|(?:en|dis)abled?|prompt|include|omit|same-origin|authorization|x-oauth-basic)$/i,
  /^(?:(?:requir|hash|encrypt|generat|ignor|mask|filter)ed|optional|nullable|hidden|read|write|inherit|plain|basic|bearer|bcrypt|scram-sha-256)$/,
  // Types
  /^(?:string|text|bool(?:ean)?|integer|number|object|array|bytes|varchar.*)(?:[!?]?$|[}|>])|^(?:an? \w+ )?value\d?$/,
  // The word alone, in several languages
  /^(?:my|the|some|user|db)?[_ -]?(?:pass(?:word|wd|phrase|wort)?|secret|token|(?:api|access|secret)[_ -]?(?:key|token)):?$/,
  /^(?:kennwort|contraseña|senha|wachtwoord|mot de passe|hasło|lösenord):?$/,
)
const REGULAR_EXPRESSION = anyOf(
  /\[[^\]]*(?:a-[fz]|A-[FZ]|0-9)|\(\?(?:[:=!][\w\\[(.]{2}|P?<\w+>|[imsx]+\))|\\[dwsS][+*{]/,
  /^\(\?[:=!]|^\^.*[\])*+}]\$$|^\(?\.[*+]|^(?:\\?\()?\[\^|\\(?:x[\da-f]{2}|u[\da-fA-F]{4})/,
)
/** `required|min:8` */
const VALIDATION_RULES = /^[a-z_]{3,}(?::[\w,]+)?(?:\|[a-z_]{3,}(?::[\w,]*)?)+\|?$/
const VERSION =
  /^(?!\d\d\.\d\d\.\d{4}$)(?:npm:|workspace:)?[~^<>=v]{0,2}\d+(?:\.[\dx*]+){1,2}(?:$|[ (-])|^dev-ma(?:in|ster)$/
const COLOUR_OR_ALPHABET = /^#(?:[\da-f]{6}|[\dA-F]{6})$|abcdefghijklm/
/** `READ,WRITE`, `sessions#create` and `seen=yes; path=/` */
const NAMES_OF_CODE =
  /^[A-Z_]{3,}(?:, ?[A-Z_]{2,})+,?$|^[a-z_/]{3,}#[a-z_]{3,}$|^\w+=\w{0,8}; ?(?:path|max-age|expires)=/
const NO_CONTENT = /^(.)\1*$|^[^\p{L}\p{N}]*$/u

const STAND_INS = [
  KEYWORD_VALUE,
  REFERENCE,
  LOCATION,
  FILLER,
  REGULAR_EXPRESSION,
  VALIDATION_RULES,
  VERSION,
  NAMES_OF_CODE,
  COLOUR_OR_ALPHABET,
  NO_CONTENT,
]

export function isStandIn(value: string): boolean {
  return STAND_INS.some((pattern) => pattern.test(value))
}
