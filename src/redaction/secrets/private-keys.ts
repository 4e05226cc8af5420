import type { Span } from '../../core/redacted-text.js'
import { firstLineEnd, keyEnd, keyStart, unarmouredKeyEnd } from './key-body.js'
import { endOf, matchFrom, startsWord, textAround } from './patterns.js'

export const PRIVATE_KEY = 'private-key'

const LABEL = '(?:[A-Z\\d ]{1,40}(?<!PUBLIC) KEY(?: BLOCK)?|OpenVPN Static key V1) ?-{4,5}'
const SHORTEST_KEY = 60

/** How the base64 of a key starts when it has no header: PKCS #1 and #8 for RSA, P-256, Ed25519 and OpenSSH. */
const BARE_STARTS = [
  'MII[A-Za-z\\d+/]{3}IBA(?:AK[BC]|AJB|DANBgkq)',
  'MHcCAQEEI',
  'MIGHAgEAMBMG',
  'MC4CAQAwBQYDK2V',
  btoa('openssh-key-v1\0'),
]

const CLUE = new RegExp(
  [
    `(?<header>---- ?BEGIN ${LABEL}|Private-Lines: \\d{1,4})`,
    `(?<closer>---- ?END ${LABEL})`,
    `(?<bare>${BARE_STARTS.join('|')})(?=[A-Za-z\\d+/\\\\]{32})`,
    `(?<wrapped>${base64Spellings('PRIVATE KEY-----').join('|')})`,
    '"(?:d|p|q|dp|dq|qi)": ?"(?<jwkPart>[\\w-]{40,1400})"',
  ].join('|'),
  'g',
)

/** What a phrase becomes inside base64 depends on its offset modulo three. */
function base64Spellings(phrase: string): string[] {
  return [0, 1, 2].map((offset) => btoa(phrase.slice(offset, offset + 12)))
}

export function findPrivateKeys(text: string): Span[] {
  const spans: Span[] = []
  let position = 0
  for (let clue = matchFrom(CLUE, text, 0); clue; clue = matchFrom(CLUE, text, position)) {
    const [start, end] = extentOf(text, clue, position) ?? []
    if (start !== undefined && end !== undefined) spans.push({ start, end, kind: PRIVATE_KEY })
    position = Math.max(end ?? 0, endOf(clue))
  }
  return spans
}

function extentOf(text: string, clue: RegExpExecArray, floor: number): [start: number, end: number] | undefined {
  const { header, closer, bare, jwkPart } = clue.groups ?? {}
  const clueEnd = endOf(clue)
  if (header) {
    const inside = firstLineEnd(text, clueEnd)
    const start = text[clue.index - 1] === '-' ? clue.index - 1 : clue.index
    return inside === undefined ? undefined : [start, keyEnd(text, inside)]
  }
  if (closer) {
    const start = keyStart(text, clue.index, floor)
    return start === undefined ? undefined : [start, clueEnd]
  }
  if (jwkPart) {
    const isJwk = textAround(text, clue.index, 4000).includes('"kty"')
    return isJwk ? [clueEnd - 1 - jwkPart.length, clueEnd - 1] : undefined
  }
  if (bare && !startsWord(text, clue.index)) return undefined
  const start = bare ? clue.index : base64Start(text, clue.index, floor)
  const end = unarmouredKeyEnd(text, start, clueEnd)
  return end - start >= SHORTEST_KEY ? [start, end] : undefined
}

function base64Start(text: string, inside: number, floor: number): number {
  let start = inside
  while (start > floor && /[A-Za-z\d+/]/.test(text.charAt(start - 1))) start -= 1
  return start
}
