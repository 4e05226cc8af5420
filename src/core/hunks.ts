import type { RedactedText } from './redacted-text.js'

/** Maps a line number of a unified diff's old side to its new side. `undefined` if it was changed or removed. */
export function lineAfter(hunks: readonly RedactedText[], line: number): number | undefined {
  let [next, shift] = [0, 0]
  for (const { text } of hunks) {
    const header = /^@@ -(\d+)(,0)?/.exec(text)
    // A hunk without old lines names the line before it.
    if (header) next = Number(header[1]) + (header[2] ? 1 : 0)
    if (next > line) break
    if (header || text[0] === '\\') continue
    if (text[0] === '+') shift += 1
    else if (text[0] === '-' && next === line) return undefined
    else {
      shift -= Number(text[0] === '-')
      next += 1
    }
  }
  return line + shift
}

/** At most `count` lines of a unified diff, ending at one line of one side. None if no hunk holds that line. */
export function linesUpTo(
  hunks: readonly RedactedText[],
  side: 'old' | 'new',
  line: number,
  count: number,
): RedactedText[] {
  const otherSign = side === 'old' ? '+' : '-'
  let [next, hunkStart] = [0, 0]
  for (const [index, { text }] of hunks.entries()) {
    const header = /^@@ -(?<old>\d+)\S* \+(?<new>\d+)/.exec(text)
    if (header) [next, hunkStart] = [Number(header.groups?.[side]), index + 1]
    else if (text[0] !== otherSign && text[0] !== '\\' && next++ === line) {
      return hunks.slice(Math.max(hunkStart, index + 1 - count), index + 1)
    }
  }
  return []
}
