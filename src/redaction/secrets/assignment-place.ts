// Where an assignment stands can say less about its value than the name does, or more.

import type { TextKind } from '../text-kinds.js'
import { isCode, isSettings } from '../text-kinds.js'
import type { Assignment } from './assignment.js'
import { hasOwnLine, isBare, isFlag, isParameter } from './assignment.js'
import type { Certainty, SecretName } from './names.js'
import { anyOf, textBefore } from './patterns.js'

/** These lines have a telling name and no secret. The patterns see the line around the name. */
const NOT_AN_ASSIGNMENT = anyOf(
  // A test runner's verdict, and an option of ffmpeg
  /--- PASS:|=pass:/,
  // The address of a secret at AWS, and of a public badge
  /\d{12}:secret:|\.svg\?(?:\S*&)?token=/,
  // The entry of a Kubernetes Secret, a public GPG key's id, and a database of nsswitch.conf
  /\bsecretKey: (?:[a-z]+(?:[A-Z][a-z]+)+|[a-z-]+-(?:password|token|key))\s*$|\bsigningkey ?= ?[\dA-F]{16,40}\s*$|^passwd:\s+(?:files|compat)\b/,
  // The fingerprint of a public key
  /(?:PGP|GPG) key: |--default-key[ =]/,
  // A keyboard shortcut
  / [Kk]ey: (?:Ctrl|Alt|Cmd|Shift)\+/,
  // A rule of PAM
  /^password\s+(?:\[\w+=|(?:requi\w+|sufficient|optional|include|substack)\s)/,
  // The commands that ask for a user's password
  /^\s*(?:sudo )?(?:smb|vnc)?passwd [a-z-]+\s*$/,
  // The codes of places, such as Palau
  /"(?:PW-\d+|\w\w-(?:PW|PSK))":|"PW": "[A-Z][a-z]+"/,
  // The name of a type, such as "Cloud::Gateway::ApiKey"
  /"(?:\w+::){2,}\w+":/,
)
/** What may come before a name that only a blank parts from its value. */
const DIRECTIVE_LEAD =
  /^\s*(?:(?:#define|option|set|env|enable|ipmi|default|d-i \S+) +)?\$?$|\b(?:with|login|encrypted) $|^set (?:[\w.@-]+ ){2,}$/i
/** `user anna password …`, as in .netrc, fetchmail and nmcli */
const LOGIN_LEAD = /^[^#;]*\b(?:user|username|login|wifi connect) \S+ +$/
/** Functions whose second argument is the value of the name in their first. */
const SETS_BY_NAME =
  /(?:define|set|put|add|env|get|config|fetch|default|variable|header|property|param(?:eter)?|option|setting|string)\(\s*\\?["']$/i
const SETTER = /(?:^|\.)(?:set|with)|\.(?!pass$)[a-z]+(?:Key|Token|Secret)?$|^PASSWORD$/
const SECRET_SECTION =
  /(?:jwt|crypt|auth|tsig|secret|api|signing|wifi|wireless)[\w-]{0,20}["'\]]?(?::\s*\{?|\s*\n)[^{}[]*$/i
/** The first word of a name that people write as two, as in `API key`. */
const WORD_BEFORE_KEY =
  /(?:^|[^a-z])(?:api|secret|access|private|app|application|client|consumer|signing|encryption|master|licen[cs]e|account|subscription|shared|auth|recovery|admin|stream) $/i
const CODE_PUNCTUATION = /[([{]|,\w|^!/

/** `undefined` if the value is no secret, whatever it looks like. */
export function certaintyInPlace(
  assignment: Assignment,
  { kind, certainty }: SecretName,
  textKind: TextKind,
): Certainty | undefined {
  const { text, name, nameStart, lead = '', valueStart, groups } = assignment
  const [rest = ''] = text.slice(nameStart, valueStart + 60).split('\n', 1)
  if (NOT_AN_ASSIGNMENT.test(lead.slice(-40) + rest)) return undefined
  // A parameter in the pattern of a route
  if (/\w\/:$/.test(lead) && !name.startsWith('_')) return undefined
  // In Vue, an attribute after a colon holds an expression.
  if (isCode(textKind) && /\s:$/.test(lead) && isParameter({ ...assignment, valueStart: valueStart - 1 }))
    return undefined
  // The tag of an image or the version of a module, such as `example.org/oauth v1`
  if (certainty !== 'certain' && /[\w.]\/$/.test(lead)) return undefined
  if (kind === 'api-key' && certainty === 'possible') return certaintyOfKey(assignment, textKind)

  if (groups.list) return certainty === 'certain' && isSettings(textKind) ? 'likely' : 'possible'
  if (groups.argument) return isFlag(assignment) || setsByName(assignment) ? certainty : undefined
  if (groups.item) return isFlag(assignment) ? certainty : undefined
  if (groups.call) return SETTER.test(name) ? certainty : 'possible'
  if (groups.prose) return 'possible'
  if (groups.blank) return isFlag(assignment) ? certainty : certaintyAfterBlank(assignment, certainty, textKind)
  // A bare `token` or `secret` has other meanings in YAML and JSON, but hardly in an INI or TOML file.
  if (isSettings(textKind) && certainty === 'likely' && hasOwnLine(assignment) && /^\S*(?:token|secret) *=/i.test(rest))
    return 'certain'
  return isCode(textKind) && isBare(groups) ? certaintyInsideCode(assignment, certainty) : certainty
}

function setsByName({ text, nameStart }: Assignment): boolean {
  return SETS_BY_NAME.test(textBefore(text, nameStart, 40))
}

/** For a name that ends in `key` and says no more. */
function certaintyOfKey(assignment: Assignment, textKind: TextKind): Certainty | undefined {
  const { text, name, nameStart, lead = '', groups } = assignment
  if (groups.item || (groups.argument && !setsByName(assignment))) return undefined
  // Words such as `monkey` and `turnkey` in a sentence
  if (groups.blank && /^[A-Z]?[a-z]+key$/.test(name)) return undefined
  // OpenWrt's wireless settings
  if (/^\s*option $/.test(lead)) return 'certain'
  const isAssigned = !groups.blank && !groups.call && !groups.list
  if (/^key$/i.test(name) && WORD_BEFORE_KEY.test(lead.slice(-20)))
    return isAssigned && !groups.argument && !isCode(textKind) ? 'likely' : 'possible'
  if (/^keys?$/i.test(name) && SECRET_SECTION.test(textBefore(text, nameStart, 200)))
    return isSettings(textKind) && isAssigned ? 'likely' : 'possible'
  if (isSettings(textKind)) return /^[A-Z\d_]+_KEY$/.test(name) && isAssigned ? 'likely' : 'possible'
  // In source code, most keys are those of maps.
  return /_KEY$|_key$/.test(name) || /[?&]$/.test(lead) || (/\($/.test(lead) && text[nameStart + name.length] === '=')
    ? 'possible'
    : undefined
}

/** After a mere blank, most of what follows is prose. */
function certaintyAfterBlank(
  { text, name, lead, valueStart, groups }: Assignment,
  certainty: Certainty,
  textKind: TextKind,
): Certainty | undefined {
  const isDirective =
    (lead !== undefined && (DIRECTIVE_LEAD.test(lead) || LOGIN_LEAD.test(lead))) ||
    (name === 'PASSWORD' && groups.quote !== undefined)
  const isVerb = /^pass$/i.test(name)
  // `password-protected` is an adjective, and `pass "it works"` a test's verdict.
  if (/^password-[a-z]+$/i.test(name)) return undefined
  if (name === 'pass' && groups.quote && !lead?.trim() && /^[^"'\n]* /.test(text.slice(valueStart, valueStart + 40)))
    return undefined
  if (isDirective && (isSettings(textKind) || (groups.quote && !isVerb))) return certainty
  return isVerb || /[*&(<[]/.test(text.charAt(valueStart)) ? undefined : 'possible'
}

/** A string or a comment in source code may hold code itself, and the guess that it is one may be wrong. */
function certaintyInsideCode(assignment: Assignment, certainty: Certainty): Certainty | undefined {
  const { text, name, lead = '', valueStart } = assignment
  const isSetting = isParameter(assignment) && !name.includes('.')
  if (isSetting && /;\s?$/.test(lead)) return certainty
  const [word = ''] = text.slice(valueStart, valueStart + 64).split(/[\s"'`&]/, 1)
  if (CODE_PUNCTUATION.test(word)) return undefined
  return isSetting || certainty === 'certain' || /^authorization$/i.test(name) ? certainty : 'possible'
}

/** A value without quotes is judged as a setting only where it stands like one. Elsewhere it may be a word of a sentence. */
export function kindOfBareValue(assignment: Assignment, end: number, textKind: TextKind): TextKind {
  const { text, name, lead = '', valueStart, groups } = assignment
  if (textKind === 'test' || textKind === 'translation') return textKind
  if (textKind === 'code') return isParameter(assignment) && /[;?&]\s?$|\w=\S+ $/.test(lead) ? 'code' : 'prose'
  const endsLine = /^(?:[ \t]*(?:[\r\n]|$)|[ \t]+#|;)/.test(text.slice(end, end + 40))
  // Settings that are quoted in a document or an issue, and a line in someone's notes
  if (textKind === 'prose')
    return hasOwnLine(assignment) &&
      endsLine &&
      !groups.blank &&
      /[A-Za-z]_|^PASS|^(?:Passwor[dt]|Kennwort|PW)$/.test(name)
      ? 'code'
      : 'prose'
  const isComment = /^\s*[#;]/.test(lead)
  if (groups.blank) return isFlag(assignment) || LOGIN_LEAD.test(lead) || (endsLine && !isComment) ? textKind : 'prose'
  if (isComment && /\s/.test(text.slice(valueStart, Math.min(end, valueStart + 256)))) return 'prose'
  const isInStructure =
    groups.fallback || /[{,] ?["']?$/.test(lead) || /(?:value[:=]|pass:) ?$/.test(textBefore(text, valueStart, 8))
  return isParameter(assignment) || hasOwnLine(assignment) || isInStructure ? textKind : 'prose'
}
