import { matchFrom, skip, textBefore } from './patterns.js'

/** A run is of no use unless all of it fits, so it is not given back piece by piece. */
const wholeRun = (run: RegExp, then: RegExp): RegExp => new RegExp(`(?=(${run.source}))\\1(?=${then.source})`, 'y')

const IN_QUOTES: Readonly<Record<string, RegExp>> = { '"': /[^\s"]*/y, "'": /[^\s']*/y, '`': /[^\s`]*/y }
/** A closed string in which the quote itself occurs, after a backslash or doubled. */
const WITH_ESCAPES: Readonly<Record<string, RegExp>> = {
  '"': /(?:[^\s"\\]|\\[^\snr]|""){8,128}(?="(?![\w"]))/y,
  "'": /(?:[^\s'\\]|\\[^\snr]|''){8,128}(?='(?![\w']))/y,
}
const BARE = /[^\s"'`,;&<>(){}[\]\\]*/y
/** In a settings file the value is the rest of the line, punctuation and all. */
const REST_OF_LINE = wholeRun(/[^\s"'`]{8,128}/, /[ \t]{0,40}(?:[\r\n]|$)|[ \t]{1,40}#/)
const ENDS_LIKE_CODE = /^[\w$.!*&-]*[([{<].*[)\]}>{(,;]$|[,;]$|&\w+=|;\w+=|<\/|\]\(|\\n/
const ENV_LINE = /(?:^|\n|export )[A-Z][A-Z\d_]+=$/
const IN_ELEMENT = /[^\s<>]{8,128}(?=\]\]>)|[^\s<>]{8,128}(?=\s{0,80}<\/)/y

/** Code spells the name in lower case too, so that spelling needs another field before it. */
const CONNECTION_FIELD = /(?:(?:^|[\s;"'])(?:Password|Pwd|PWD|PASSWORD)|[\w ]=[^;=()]+; ?(?:password|pwd))=$/
const TO_SEMICOLON = wholeRun(/[^\s;"'`<\\]{8,128}/, /[;"'<\r\n]|$/)
const IN_BRACES = wholeRun(/\{(?:[^\s}]|\}\}){8,128}/, /\}(?:[;"'\r\n]|$)/)

export type Extent = readonly [start: number, end: number]

/** Where the value that starts at `start` ends, by the rules that most syntaxes share. */
export function valueEnd(text: string, start: number, quote: string): number {
  const inQuotes = IN_QUOTES[quote.slice(-1)]
  if (inQuotes) {
    const end = skip(inQuotes, text, start)
    return start + text.slice(start, end).search(/\\[nr]|\\$|$/)
  }
  const line = matchFrom(REST_OF_LINE, text, start)?.[0]
  return line && !ENDS_LIKE_CODE.test(line) ? start + line.length : skip(BARE, text, start)
}

/** Where the value lies if the syntax around it allows more punctuation than `valueEnd` does. */
export function widerExtent(text: string, start: number, quote: string): Extent | undefined {
  const reach = (pattern: RegExp | undefined, from = start): Extent | undefined => {
    const end = pattern ? skip(pattern, text, start) : start
    return end > start ? [from, end] : undefined
  }
  if (quote) return quote.includes('\\') ? undefined : reach(WITH_ESCAPES[quote.slice(-1)])
  const link = text[start - 1]
  if (link === '>' || link === '[') return text[start - 2] === '=' ? undefined : reach(IN_ELEMENT)
  if (link !== '=') return undefined
  const before = textBefore(text, start, 64)
  if (/(?:password|pwd)=$/i.test(before) && CONNECTION_FIELD.test(before))
    return reach(IN_BRACES, start + 1) ?? reach(TO_SEMICOLON)
  const line = /[A-Z\d_]/.test(text.charAt(start - 2)) && ENV_LINE.test(before) ? reach(REST_OF_LINE) : undefined
  return line && !/[,;]|\\n/.test(text.slice(...line)) ? line : undefined
}
