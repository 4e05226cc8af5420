import { MARKED_FORMATS } from './formats.js'
import { armour, generate, seededBytes } from './random.js'

const HEADER = armour('BEGIN', 'PRIVATE KEY')
const FOOTER = armour('END', 'PRIVATE KEY')
const KEY_LINE = generate('{base64:64}', 'hostile').value
const FORMATS = Object.values(MARKED_FORMATS).flat()
const PREFIXES = [...FORMATS.map((format) => format.split('{')[0] ?? ''), 'ops_ey', 'xapp-', '8Q~', ':AA', '-us1']

const UNITS = [
  '|',
  '| password | aaaaaa1 ',
  ...['a', 'A1', ' ', '"', '\\', '\n', '-', '=', '@', '://', 'https://', 'a://b:', '://a:b@', '://a:b/', ' -u a:'],
  ...['token', 'token=', 'token="', "password='a", 'password: ', 'secret ', 'key', 'api_key=a.', 'Bearer ', 'pwd=a?'],
  ...[`token${' '.repeat(39)}`, `token: ${'a '.repeat(11)}`, `sha1":"${'ab'.repeat(20)}"`, `"d":"${'a'.repeat(40)}"`],
  ...[HEADER, `${HEADER}\n`, `${HEADER}\n${KEY_LINE}\n`, `${FOOTER}\n`, `${KEY_LINE}\n`, 'Private-Lines: 1\n'],
  ...[`${btoa(HEADER)} `, btoa(HEADER), 'MHcCAQEEI ', '[REDACTED:token]', 'secretlint-disable '],
  ...[`${'token='.repeat(330)} `, `${"pwd='".repeat(200)} `, `${'token="'.padEnd(2000, 'pwd:')} `],
  ...['token="./pwd=a&', "token='./pwd=`./", 'token=./&pwd=./'],
  ...[
    'token:\n- ',
    '- token:\n',
    'token=["',
    'token=["a",',
    'token": {',
    'token: &a ',
    ';Password=',
    ';Pwd={',
    '<pwd>',
  ],
  ...['password="\\"', "pwd=''", 'token_', ' -paaaaaaaa', 'mysql -p', 'a:a@tcp(', '&sig=', '.dockerconfigjson: e'],
  ...[
    'password: a b\n',
    'password ',
    '"password","',
    'token=${a:-',
    'key=[1,',
    '--password\n- ',
    '`password=a ',
    '/*pwd=a ',
    '<<EOF\npwd=a ',
  ],
  ...[
    'mysql ',
    'redis-cli ',
    'htpasswd -b ',
    'new PDO(a,',
    'echo a | sudo -S ',
    '$2y$',
    '$6$a',
    '{SHA}',
    'a,password\n',
    'INSERT INTO a (b,password) VALUES (',
  ],
  ...[
    'kind: Secret\ndata:\n',
    '  a: ',
    '\n|a|pwd|\n|---|\n',
    'auth:\n key: ',
    'password="{a[',
    'password=a(',
    'password=${',
    '#',
    '-u a:',
    'secrets:\n a: ',
    'token: |\n aaaa\n',
    '"aaaa" + ',
    'kind: Secret,data: {a',
  ],
  ...PREFIXES.filter(Boolean).flatMap((prefix) => [prefix, `${prefix}-`]),
  ...FORMATS.map((format) => generate(format, 'hostile').value),
]
const OPENERS = [
  HEADER,
  'token=',
  'password="',
  'https://a:',
  'xoxb-',
  'eyJ',
  'glpat-',
  'password: ',
  'kind: Secret\ndata:\n  a: ',
  'a,password\n',
]
const FILLERS = ["pwd='./&pwd=", 'a', 'a-', 'a.', ' ', '\n', '"', '\\', `${KEY_LINE}\n`]

export interface HostileText {
  readonly name: string
  build(length: number): string
}

function repeated(opener: string, unit: string): HostileText {
  return {
    name: `${opener ? `${JSON.stringify(opener)} then ` : ''}${JSON.stringify(unit.slice(0, 40))} repeated`,
    // The round trip through bytes makes a flat string, as decoding a file does.
    build: (length) => Buffer.from(opener.padEnd(length, unit)).toString(),
  }
}

export const HOSTILE_TEXTS: readonly HostileText[] = [
  ...[...new Set(UNITS)].map((unit) => repeated('', unit)),
  ...OPENERS.flatMap((opener) => FILLERS.map((filler) => repeated(opener, filler))),
  { name: 'one line of base64', build: (length) => seededBytes('line', length * 0.75).toString('base64') },
]
