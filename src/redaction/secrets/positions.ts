import type { Span } from '../../core/redacted-text.js'
import type { NameKind } from './names.js'
import { matchFrom } from './patterns.js'
import { isSecretValue } from './values.js'

/** The pattern is tried only at the clue, which starts with a rare character for speed. Its last group that matched is the secret. */
type Position = readonly [kind: NameKind, clue: string, pattern: RegExp]

const at = (source: string): RegExp => new RegExp(source, 'dy')
const argumentOf = (command: string): string => `(?<=\\b(?:${command})(?: [^\\n|;&]{0,160})? )`
const ARGUMENT = `(?:'([^\\s']{8,128})'|"([^\\s"]{8,128})"|([^\\s"'\`;|\\\\]{8,128}))`
const SQL_STRING = `\\\\?['"]((?:[^\\s'"\\\\]|''){8,128})\\\\?['"]`

const POSITIONS: readonly Position[] = [
  ['password', '-p', at(`(?<= )(?=-p\\S{8})${argumentOf('mysql[a-z]{0,8}|mariadb[a-z-]{0,8}')}-p${ARGUMENT}`)],
  [
    'password',
    '-p',
    at(`(?<= )(?=-p ?\\S{8})(?:(?<=sshpass )|${argumentOf('(?:docker|podman|registry|az|oc) login')})-p ?${ARGUMENT}`),
  ],
  ['password', '@tcp(', at('(?<=(?:^|[\\s"\'`=(])[\\w.-]{1,64}:((?:(?!@tcp)[^\\s"\'`]){8,128}))@')],
  ['password', 'jdbc:oracle:', at('jdbc:oracle:\\w{3,4}:\\w{1,64}/([^\\s"\'@]{8,128})@')],
  ['password', 'IDENTIFIED ', at(`IDENTIFIED (?:WITH \\w{1,40} )?BY ${SQL_STRING}`)],
  ['password', "by '", at(`(?<=identified )by ${SQL_STRING}`)],
  ['token', 'g=', at('(?<=[?&;]si)g=([\\w%+/=]{20,256})')],
  [
    'secret',
    'kerconfigjson',
    at('(?<=\\.doc)kerconfigjson"?: (?:[|>]-?\\s{1,80})?["\']?(e[A-Za-z\\d+/]{15}[A-Za-z\\d+/=]*)'),
  ],
]

/** Finds secrets that have no name, but a fixed place in a command, an address or a statement. */
export function findByPosition(text: string): Span[] {
  const spans: Span[] = []
  for (const [kind, clue, pattern] of POSITIONS) {
    for (let found = text.indexOf(clue); found !== -1; found = text.indexOf(clue, found + clue.length)) {
      const [start, end] = matchFrom(pattern, text, found)?.indices?.findLast(Boolean) ?? []
      if (start !== undefined && end !== undefined && isSecretValue(text.slice(start, end), kind, true))
        spans.push({ start, end, kind })
    }
  }
  return spans
}
