// Finds passwords that have no name, but a fixed place in a command, a call, a statement or an address.

import type { Span } from '../../core/redacted-text.js'
import { escapeRegExp } from '../../core/text.js'
import { isCode, type TextKind } from '../text-kinds.js'
import type { Occurrences } from './literal-finder.js'
import type { SecretName } from './names.js'
import { endOf, matchFrom, textBefore } from './patterns.js'
import { isSecretValue } from './values.js'

/** `clues` are literals with `|` between. `pattern` is tried on a line that has one, and its last group that matched is the secret. */
type Position = readonly [clues: string, pattern: string]

const ARGUMENT = String.raw`(?:'([^']{4,128})'|"([^"]{4,128})"|([^\s"'\x60;|\\<>()-][^\s"'\x60;|\\<>()]{3,127}))`
/** Between two arguments, in a command line or in a list such as `["redis-cli", "-a", "…"]`. */
const GAP = `(?:["']?,? {1,4})`
const ANY_ARGUMENT = String.raw`(?:"[^"]{0,128}"|'[^']{0,128}'|[^\s|;&-][^\s|;&]{0,128})`
const FLAGS = String.raw`(?: -{1,2}[\w-]{1,30}){0,6}`
const STRING = String.raw`[bN@]?\\?(?:'((?:[^'\\]|''){4,128})\\?'|"([^"\\]{4,128})\\?")`
const PARAMETER = String.raw`\s{0,20}(?:"[^"]{0,200}"|'[^']{0,200}'|[^\s,()"'][^,()"']{0,60}),`
const READS_STDIN = 'sudo -S|-stdin|passphrase-fd|secret create|cryptsetup '

function anyClue(clues: string): string {
  return `(?:${clues.split('|').map(escapeRegExp).join('|')})`
}

/** The value of a flag. With `isGlued`, a blank after the flag would make the program prompt instead. */
function flag(commands: string, name: string, isGlued: boolean = false): Position {
  return [
    commands,
    String.raw`\b${anyClue(commands)}[a-z-]{0,8}["',]*(?: [^|;&]{0,200}?)?[ "']${name}${isGlued ? '' : `${GAP}?`}${ARGUMENT}`,
  ]
}

/** An argument after `skipped` others. `flags` is what has to follow the command. */
function argument(commands: string, skipped: number, flags: string = ''): Position {
  return [commands, `\\b${anyClue(commands)}${flags}${FLAGS}(?: ${ANY_ARGUMENT}){${skipped}} ${ARGUMENT}`]
}

/** A string that is a call's argument after `skipped` others. */
function parameter(functions: string, skipped: number): Position {
  return [functions, `${anyClue(functions)} ?\\((?:${PARAMETER}){${skipped}}\\s{0,20}${STRING}\\s{0,20}[,)]`]
}

const POSITIONS: readonly Position[] = [
  flag('mysql|mariadb|7z a|7z x|7za a|7za x', '-p', true),
  flag('redis-cli|valkey-cli', '-a'),
  flag('docker login|podman login|registry login|az login|oc login|skopeo login|mongosh|mongodump|mongorestore', '-p'),
  flag('mosquitto_pub|mosquitto_sub|sqlcmd|ipmitool', '-P'),
  flag('ldapsearch|ldapadd|ldapmodify|ldapdelete|ldapwhoami', '-w'),
  flag('snmpwalk|snmpget', '-[AXc]'),
  flag('openssl enc|openssl aes', '-k'),
  flag('slappasswd', '-s'),
  ['sshpass -p|zip -', String.raw`(?:sshpass -p|zip(?: -\w{1,8}){0,4} -\w{0,4}P) ?${ARGUMENT}`],
  argument('htpasswd', 1, ' -[A-Za-z]{0,4}n[A-Za-z]{0,4}'),
  argument('htpasswd|mosquitto_passwd', 2, ' -[A-Za-mo-z]{1,5}(?= )'),
  argument('wpa_passphrase|rabbitmqctl add_user|rabbitmqctl change_password', 1),
  argument('mc alias set|mc config host add', 3),
  argument('pihole -a -p|pihole setpassword|rocommunity|rwcommunity|snmp-server community', 0),
  argument('dns cloudflare|dns duckdns|dns hetzner|dns digitalocean|dns gandi', 0),
  argument('MONITOR', 2, ' \\S{1,64}@\\S{1,100}'),
  ['createUser ', String.raw` (?:MD5|SHA[\d-]{0,4}|AES\d{0,3}|DES) ${ARGUMENT}`],
  ['--from-literal', String.raw`create secret .{0,300}?--from-literal[= ]["']?(?!user)[\w.-]{1,64}=${ARGUMENT}`],
  ['net use', String.raw`/user:\S{1,64} (?!/)${ARGUMENT}|\\\\\S{1,200} (?!/)${ARGUMENT} /user:`],
  ['smbclient', String.raw`-U ?["']?[\w.\\-]{1,64}%([^\s"']{4,128})`],
  ['lftp', String.raw`-u ["']?[\w.@-]{1,64},([^\s"']{4,128})`],
  ['chpasswd', String.raw`(?:echo|printf|<<<) ["']?[\w.$-]{1,32}:([^\s"'|\\]{4,128})`],
  [READS_STDIN, String.raw`\b(?:echo(?: -n)?|printf(?: ["']?%s["']?)?) ${ARGUMENT} ?\|[^|]{0,200}(?:${READS_STDIN})`],
  [
    'ConvertTo-Secure',
    `ConvertTo-SecureString(?: -(?:String|AsPlainText|Force)){0,3} ${STRING}|${STRING} \\| ConvertTo-Secure`,
  ],
  [' password_hash(', `${STRING} \\| password_hash`],
  [
    'IDENTIFIED |identified ',
    String.raw`(?:IDENTIFIED|(?<=(?:user|USER|grant|GRANT) .{1,200})identified) (?:(?:WITH|with) \w{1,40} )?(?:BY|by) (?:PASSWORD )?${STRING}`,
  ],
  // `user:password` in the settings of HAProxy, Monit, Neo4j and others
  [
    'stats auth |  allow |_AUTH',
    String.raw`(?:stats auth |^\s+allow (?=[a-z])|_AUTH(?:=|: )["']?)[\w.-]{1,32}[:/]((?![\d:a-f/]+(?![^\s;]))[^\s"']{4,128})`,
  ],
  ['login=|user=', String.raw`(?:login|^user)=(?!\d+:)[\w.@-]{1,64}:([^\s"']{4,128})`],
  // The users of the usual images for SFTP and Samba
  [
    ':100|command: |SFTP_USERS',
    String.raw`(?:^|[\s"'=])[a-z][\w.-]{0,31}:((?!\d+:)[^\s:"'{]{4,128}):(?:e:)?(?:100\d\b|::[a-z])`,
  ],
  ['-u "', String.raw`-u "[\w.-]{1,32};([^\s;"]{4,128})`],
  ['{plain}|{cleartext}', String.raw`\{(?:PLAIN|plain|CLEARTEXT)\}([^\s:"']{4,128})`],
  argument('sentinel auth-pass', 1),
  argument('operator unseal|vault login', 0),
  ['DBROOT=', `^DBROOT=${ARGUMENT}`],
  ['BUNDLE_', String.raw`BUNDLE_\w{1,60}__\w{1,60}(?:: |=)["']?[\w.-]{1,64}:([^\s"'/]{4,128})`],
  // Cisco's IOS puts the number of an encoding before the value.
  ['secret 0|password 0|password 7', String.raw`(?:secret|password) [07] (\S{4,128})$`],
  ['writeText ', String.raw`writeText "[\w.-]{0,40}(?:pass(?:word)?|secret|token|pw)" ${STRING}`],
  ['community', String.raw`(?:^\s*|snmp.{0,20})community["']?(?:: |=| = )(?!["']?(?:public|private))${ARGUMENT}\s*,?$`],
  // A line of PostgreSQL's password file, of a Redis ACL and of ipsec.secrets
  [':5432:', String.raw`^[\w.*-]{1,100}:5432:[\w*-]{1,64}:[\w*-]{1,64}:(\S{4,128})$`],
  [' on >', String.raw`user \S{1,64} on >(\S{4,128})`],
  [': PSK |: EAP |: XAUTH ', `: (?:PSK|EAP|XAUTH) ${STRING}`],
  ['@tcp(', String.raw`(?:^|[\s"'\x60=(])[\w.-]{1,64}:((?:(?!@tcp)[^\s"'\x60]){4,128})@tcp\(`],
  ['jdbc:oracle:', String.raw`jdbc:oracle:\w{3,4}:\w{1,64}/([^\s"'@]{4,128})@`],
  ['sig=', String.raw`[?&;]sig=([\w%+/=]{20,256})`],
  ['auth=(|auth = (', String.raw`auth ?= ?\(${PARAMETER} ?${STRING}\)`],
  parameter('TOTP|cookieParser|Fernet|Algorithm.HMAC256', 0),
  [
    'jwt.sign|jwt.verify|jwt.encode|jwt.decode',
    String.raw`(?:jwt|JWT)\.\w{4,6}\((?:\{[^{}]{0,200}\}|[\w.]{1,40}), ${STRING}`,
  ],
  parameter('createHmac', 1),
  ['CookieStore', String.raw`CookieStore\(\[\]byte\(${STRING}`],
  parameter(
    'WiFi.begin|WiFi.softAP|.addAP|wlan.connect|sta_if.connect|station.connect|wifi.connect|username_pw_set',
    1,
  ),
  parameter('.login', 1),
  parameter('BasicAuth|basic_auth|NetworkCredential|UsernamePasswordCredentials|PlainCredentials', 1),
  parameter(
    'mysqli_connect|mysql_connect|new mysqli|new PDO|new Sequelize|getConnection|DBI->connect|PlainAuth|ftp_login|lient.connect',
    2,
  ),
]

const MATCHERS = POSITIONS.flatMap(([clues, source]) => {
  const pattern = new RegExp(source, 'dg')
  return clues.split('|').map((clue) => ({ clue, pattern }))
})

export const POSITION_CLUES: readonly string[] = MATCHERS.map(({ clue }) => clue)

const PASSWORD: SecretName = { kind: 'password', certainty: 'certain' }
/** On either side of a clue. It bounds the work in text without line breaks. */
const REACH = 400
/** A command goes on after a backslash, and a call after a bracket or a comma. */
const CONTINUATION = /\\\r?\n|(?<=[(,])\r?\n/g

export function findByPosition(text: string, textKind: TextKind, clues: Occurrences): Span[] {
  if (clues.size === 0) return []
  return MATCHERS.flatMap(({ clue, pattern }) => findAround(text, textKind, pattern, clues.get(clue) ?? []))
}

function findAround(text: string, textKind: TextKind, pattern: RegExp, positions: readonly number[]): Span[] {
  const spans: Span[] = []
  let searchedTo = 0
  for (const at of positions) {
    if (at < searchedTo) continue
    const before = textBefore(text, at, REACH)
    const from = at - before.length + before.lastIndexOf('\n') + 1
    const joined = text.slice(from, at + REACH).replace(CONTINUATION, (lineEnd) => ' '.repeat(lineEnd.length))
    const [line = ''] = joined.split(/[\r\n]/, 1)
    searchedTo = Math.min(from + line.length, at + REACH / 2)
    for (let found = matchFrom(pattern, line, 0); found; found = matchFrom(pattern, line, endOf(found))) {
      const [start = 0, end = 0] = found.indices?.findLast(Boolean) ?? []
      // In source code, what has no quotes before it on its line is an expression.
      if (isCode(textKind) && /^\s*\w+(?:: | ?= ?)$/.test(line.slice(0, start))) continue
      if (isSecretValue(line.slice(start, end), PASSWORD, textKind === 'prose' ? 'code' : textKind))
        spans.push({ start: from + start, end: from + end, kind: PASSWORD.kind })
    }
  }
  return spans
}
