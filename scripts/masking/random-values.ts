// Random values of 12 characters or more under telling names, in the places where people put them.
import { seededBytes } from './random.js'

const LOWER = 'abcdefghijklmnopqrstuvwxyz'
const LETTERS = LOWER + LOWER.toUpperCase()
const DIGITS = '0123456789'

const ALPHABETS: Readonly<Record<string, string>> = {
  'letters and digits': LETTERS + DIGITS,
  letters: LETTERS,
  'lower case': LOWER,
  'lower case and digits': LOWER + DIGITS,
  digits: DIGITS,
  hex: `${DIGITS}abcdef`,
  base64: `${LETTERS + DIGITS}+/`,
  base64url: `${LETTERS + DIGITS}-_`,
  'with symbols': `${LETTERS + DIGITS}!@#$%^&*()-_=+`,
}
const NAMES = ['password', 'DB_PASSWORD', 'clientSecret', 'api_key', 'token', 'GITEA_TOKEN', 'secret']
const LENGTHS = [12, 13, 16, 20, 32]

/** By path. An empty one stands for an issue or a log. */
const PLACES: readonly (readonly [path: string, write: (name: string, value: string) => string])[] = [
  ['compose.yml', (name, value) => `app:\n  ${name}: "${value}"\n`],
  ['app.ini', (name, value) => `[app]\n${name} = ${value}\n`],
  ['config.json', (name, value) => `{"${name}": "${value}"}`],
  ['deploy.sh', (name, value) => `export ${name}='${value}'\n`],
  ['app.py', (name, value) => `${name} = "${value}"\n`],
  ['app.test.ts', (name, value) => `connect({ ${name}: '${value}' })\n`],
  ['README.md', (name, value) => `Set\n\n    ${name}=${value}\n`],
  ['', (name, value) => `It fails with ${name}: "${value}" since Monday.`],
]

export interface RandomValueSample {
  readonly alphabet: string
  readonly path: string
  readonly value: string
  readonly text: string
}

/** `rounds` values for each alphabet, name, length and place. */
export function* randomValueSamples(seed: string, rounds: number): Generator<RandomValueSample> {
  for (const [alphabet, characters] of Object.entries(ALPHABETS))
    for (const [path, write] of PLACES)
      for (let round = 0; round < rounds * NAMES.length * LENGTHS.length; round += 1) {
        const bytes = seededBytes(`${seed} ${alphabet} ${path} ${round}`, LENGTHS[round % LENGTHS.length] ?? 0)
        const value = Array.from(bytes, (byte) => characters[byte % characters.length]).join('')
        yield { alphabet, path, value, text: write(NAMES[round % NAMES.length] ?? '', value) }
      }
}
