import iconv from 'iconv-lite'
import { decodeText, guessUtf16, markedEncoding } from '../decode.js'

export interface Assignment {
  readonly value: string
  /** Where the value stands in the text, inside any quotes, so that it can be replaced alone. */
  readonly start: number
  readonly end: number
}

export interface EnvFile {
  /** The last assignment of each name. */
  readonly assignments: ReadonlyMap<string, Assignment>
  readonly problems: readonly string[]
}

const CLOSING_QUOTES: Record<string, string> = { '"': '"', "'": "'", '“': '”', '‘': '’' }

export function parseEnvFile(bytes: Buffer): EnvFile {
  const decoded = decodeText(bytes)
  if (!decoded) return { assignments: new Map(), problems: ['it is not a text file'] }
  const { assignments, problems } = parseEnvText(decoded.text)
  // A wrong guess at the code page would quietly give another path or secret.
  const isGuess = decoded.guessed && !decoded.encoding.startsWith('UTF-16')
  const unsure = [...assignments].filter(([, { value }]) => isGuess && /\P{ASCII}/u.test(value))
  const advice = unsure.map(
    ([name]) => `the value of ${name} has letters in an unknown code page; save the file as UTF-8`,
  )
  return { assignments, problems: [...problems, ...advice] }
}

/** Values are literal: nothing is expanded, and a backslash is a backslash, as in a Windows path. */
function parseEnvText(text: string): EnvFile {
  const assignments = new Map<string, Assignment>()
  const problems: string[] = []
  let number = 0
  for (const { 1: line = '', index } of text.matchAll(/([^\r\n]*)(?:\r\n|\r|\n|$)/g)) {
    number += 1
    // biome-ignore lint/suspicious/noControlCharactersInRegex: DOS editors end a file with Ctrl-Z
    if (/^[\s\x1a]*(#|$)/.test(line)) continue
    const [prefix, name] = /^\s*(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(?:\s+(?![\s#]))?/.exec(line) ?? []
    const found = prefix === undefined ? undefined : findValue(line.slice(prefix.length))
    if (prefix === undefined || name === undefined) problems.push(`line ${number} is not NAME=value`)
    else if (!found) problems.push(`line ${number}: the quotes around the value of ${name} do not close at its end`)
    else {
      const start = index + prefix.length + found.offset
      assignments.set(name, { value: found.value, start, end: start + found.value.length })
    }
  }
  return { assignments, problems }
}

function findValue(rest: string): { value: string; offset: number } | undefined {
  const closing = CLOSING_QUOTES[rest.charAt(0)]
  if (closing === undefined) return { value: rest.replace(/\s#.*/s, '').trimEnd(), offset: 0 }
  const end = rest.indexOf(closing, 1)
  return end > 0 && /^\s*(#|$)/.test(rest.slice(end + 1)) ? { value: rest.slice(1, end), offset: 1 } : undefined
}

/** Returns the file with one value changed, or added at the end. Every other byte stays as it was. */
export function setEnvValue(bytes: Buffer, name: string, value: string): Buffer {
  const encoding = losslessEncoding(bytes)
  const text = iconv.decode(bytes, encoding, { stripBOM: false })
  const assignment = parseEnvText(text).assignments.get(name)
  if (assignment) return iconv.encode(text.slice(0, assignment.start) + value + text.slice(assignment.end), encoding)
  const lineEnd = /\r\n|\r|\n/.exec(text)?.[0] ?? '\n'
  const gap = /^\ufeff?$|[\r\n]$/.test(text) ? '' : lineEnd
  return iconv.encode(`${text}${gap}${name}=${value}${lineEnd}`, encoding)
}

/** Finds an encoding that round-trips the bytes. Latin-1 does so for any code page, and names are ASCII in all. */
function losslessEncoding(bytes: Buffer): string {
  const encoding = markedEncoding(bytes) ?? guessUtf16(bytes) ?? 'UTF-8'
  const survives = iconv.encode(iconv.decode(bytes, encoding, { stripBOM: false }), encoding).equals(bytes)
  return survives ? encoding : 'latin1'
}
