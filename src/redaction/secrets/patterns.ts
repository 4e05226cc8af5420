/** Unlike `matchAll`, this does not copy the pattern, which would cost more than scanning a short text. */
export function matchFrom(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position
  return pattern.exec(text)
}

/** Where a sticky pattern's match ends, or the position itself if it does not match there. */
export function skip(pattern: RegExp, text: string, position: number): number {
  return position + (matchFrom(pattern, text, position)?.[0].length ?? 0)
}

export function endOf(match: RegExpExecArray): number {
  return match.index + match[0].length
}

export function textBefore(text: string, position: number, length: number): string {
  return text.slice(Math.max(0, position - length), position)
}

export function textAround(text: string, position: number, reach: number): string {
  return text.slice(Math.max(0, position - reach), position + reach)
}

/** V8 keeps a stack entry for each step of `{n,}` and overflows on a long run; for `*` it keeps none. */
export function atLeast(count: number, characterClass: string): string {
  return `${characterClass}{${count}}${characterClass}*`
}

/** Escapes such as `\n`, `%3D` and colour codes end in a letter or digit, yet what follows them is a new word. */
const ESCAPE_AT_END = /(?:\\[nrt]|\\u[\da-f]{4}|%[\da-f]{2}|\[[\d;]*m)$/i

export function startsWord(text: string, position: number): boolean {
  return !/[A-Za-z\d]/.test(text.charAt(position - 1)) || ESCAPE_AT_END.test(textBefore(text, position, 12))
}

/** Matches a whole text that is one of the patterns, which have blanks between them. */
export function oneOf(patterns: string): RegExp {
  return new RegExp(`^(?:${patterns.trim().replace(/\s+/g, '|')})$`)
}

/** The patterns as one, with the flags of the first. */
export function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join('|'), patterns[0]?.flags)
}

/** What follows a token without a break is masked with it: it may be a longer format, or another token. */
export const GLUED_ON = /[\w-]*/y
