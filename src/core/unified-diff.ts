import { diffLines, type Edit, splitLines } from './line-diff.js'
import type { RedactedText } from './redacted-text.js'
import { HIDDEN_TEXT, markCursor, prefixed, splitRedacted, unmarked } from './redacted-text.js'
import { clip } from './text.js'

/** One side of a diff: the text that is compared, and the text that is shown for it, line for line. */
export interface Side {
  readonly real: string
  readonly shown: RedactedText
}

const CONTEXT = 3
const MAX_SECTION_LENGTH = 80

/** The hunks of a unified diff, one line an item. An unchanged line that either side redacts is shown redacted. */
export function unifiedDiff(before: Side, after: Side): RedactedText[] {
  const [oldReal, newReal] = [splitLines(before.real), splitLines(after.real)]
  const [oldShown, newShown] = [splitRedacted(before.shown), splitRedacted(after.shown)]
  const shownAfter = new Set(newShown.map(({ text }) => text))
  const output: RedactedText[] = []
  const write = (sign: string, shown: readonly RedactedText[], index: number): void => {
    output.push(prefixed(sign, shown[index] as RedactedText))
    if (index === shown.length - 1) output.push(unmarked('\\ No newline at end of file'))
  }

  let [section, searchedTo] = [unmarked(''), 0]

  for (const hunk of groupIntoHunks(diffLines(oldReal, newReal))) {
    const [first, last] = [hunk[0] as Edit, hunk.at(-1) as Edit]
    const lead = Math.min(CONTEXT, first.oldStart)
    const trail = Math.min(CONTEXT, oldReal.length - last.oldEnd)
    let [oldAt, newAt] = [first.oldStart - lead, first.newStart - lead]
    const writeContext = (until: number): void => {
      for (; oldAt < until; oldAt += 1, newAt += 1) {
        if (visibleLength(newShown[newAt]) < visibleLength(oldShown[oldAt])) write(' ', newShown, newAt)
        else write(' ', oldShown, oldAt)
      }
    }

    // As in git, a hunk is headed by the last line above it that starts like a definition.
    for (; searchedTo < oldAt; searchedTo += 1) {
      const { text, marks } = oldShown[searchedTo] as RedactedText
      if (!/^[A-Za-z_$]/.test(text) || !shownAfter.has(text)) continue
      const kept = clip(text.trim(), MAX_SECTION_LENGTH)
      section = prefixed(' ', { text: kept, marks: markCursor(marks)(0, kept.length) })
    }
    output.push(prefixed(`@@ -${range(oldAt, last.oldEnd + trail)} +${range(newAt, last.newEnd + trail)} @@`, section))
    for (const edit of hunk) {
      writeContext(edit.oldStart)
      while (oldAt < edit.oldEnd) write('-', oldShown, oldAt++)
      while (newAt < edit.newEnd) write('+', newShown, newAt++)
    }
    writeContext(last.oldEnd + trail)
  }
  return output
}

function visibleLength({ text, marks }: RedactedText = unmarked('')): number {
  return marks.reduce((length, { start, end, kind }) => length - (kind === HIDDEN_TEXT ? 0 : end - start), text.length)
}

function groupIntoHunks(edits: readonly Edit[]): Edit[][] {
  const hunks: Edit[][] = []
  for (const edit of edits) {
    const open = hunks.at(-1)
    if (open && edit.oldStart - (open.at(-1)?.oldEnd ?? 0) <= 2 * CONTEXT) open.push(edit)
    else hunks.push([edit])
  }
  return hunks
}

function range(start: number, end: number): string {
  return end - start === 1 ? `${end}` : `${end === start ? start : start + 1},${end - start}`
}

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
