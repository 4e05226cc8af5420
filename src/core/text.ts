export function showCodePoint(character: string): string {
  return `<U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}>`
}

/** Undoes `showCodePoint`. */
export function readCodePoints(shown: string): string {
  return shown.replace(/<U\+((?:10|[0-9A-F])?[0-9A-F]{4})>/g, (_, digits) =>
    String.fromCodePoint(Number.parseInt(digits, 16)),
  )
}

/** Escapes control characters, so that a line break or an escape code in a name cannot act as one. */
export function showControls(name: string): string {
  return name.replace(/[\p{Cc}\u2028\u2029]/gu, showCodePoint)
}

export function oneLine(prose: string): string {
  return showControls(prose.replace(/\s+/g, ' ').trim())
}

/** The given position, or the one before if it lies inside a surrogate pair. */
export function characterBoundary(text: string, position: number): number {
  return position > 0 && (text.codePointAt(position - 1) ?? 0) > 0xffff ? position - 1 : position
}

export function clip(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${text.slice(0, characterBoundary(text, maxLength - 1))}…`
}

export function countLineBreaks(text: string, from: number = 0, to: number = text.length): number {
  let count = 0
  for (let at = text.indexOf('\n', from); at !== -1 && at < to; at = text.indexOf('\n', at + 1)) count += 1
  return count
}

export function plural(count: number, noun: string, nouns: string = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : nouns}`
}

/** Normalises text for comparison, ignoring letter case, width and how accents are composed. */
export function foldText(text: string): string {
  if (!/\P{ASCII}/u.test(text)) return text.toLowerCase()
  // A capital İ keeps its dot in lower case, and sigma has a form of its own at a word's end.
  return text
    .normalize('NFKC')
    .toLowerCase()
    .toUpperCase()
    .toLowerCase()
    .replaceAll('i\u0307', 'i')
    .replaceAll('ς', 'σ')
    .normalize()
}

export function compareText(left: string, right: string): number {
  return left < right ? -1 : Number(left > right)
}

/** Copies a string that will be kept. A slice would keep the whole string that it came from in memory. */
export function detach(text: string): string {
  return ` ${text}`.slice(1)
}

/** Joins the first few items with commas, and says how many more there are. */
export function listSome<T>(items: readonly T[], max: number, show: (item: T) => string, nouns: string = ''): string {
  const more = items.length > max ? ` and ${items.length - max} more ${nouns}`.trimEnd() : ''
  return items.slice(0, max).map(show).join(', ') + more
}

export function escapeRegExp(literal: string): string {
  return literal.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
}
