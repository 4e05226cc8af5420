import { diffArrays } from 'diff'

/** Lines `[oldStart, oldEnd)` became lines `[newStart, newEnd)`, counted from 0. */
export interface Edit {
  readonly oldStart: number
  readonly oldEnd: number
  readonly newStart: number
  readonly newEnd: number
}

/** The search takes quadratic time in this. Beyond it, the whole changed region is shown as replaced. */
const MAX_EDIT_LENGTH = 1000

/** Each line keeps its ending, so that a changed or missing ending counts as a change. */
export function splitLines(text: string): string[] {
  const lines: string[] = []
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = text.indexOf('\n', start) + 1 || text.length
    lines.push(text.slice(start, end))
  }
  return lines
}

export function diffLines(before: readonly string[], after: readonly string[]): Edit[] {
  const edits: Edit[] = []
  let [oldStart, newStart] = [0, 0]
  for (const [oldEnd, newEnd] of [...commonLines(before, after), [before.length, after.length] as const]) {
    if (oldEnd > oldStart || newEnd > newStart) edits.push({ oldStart, oldEnd, newStart, newEnd })
    oldStart = oldEnd + 1
    newStart = newEnd + 1
  }
  return edits
}

/** The positions, in both texts, of the lines that stayed. */
function* commonLines(before: readonly string[], after: readonly string[]): Generator<readonly [number, number]> {
  const shorter = Math.min(before.length, after.length)
  let [prefix, suffix] = [0, 0]
  for (; prefix < shorter && before[prefix] === after[prefix]; prefix += 1) yield [prefix, prefix]
  while (prefix + suffix < shorter && before.at(-1 - suffix) === after.at(-1 - suffix)) suffix += 1

  // A line that only one side has cannot have stayed. Leaving those out makes even a rewrite cheap.
  const [olds, news] = [before.slice(prefix, before.length - suffix), after.slice(prefix, after.length - suffix)]
  const [oldShared, newShared] = [sharedWith(olds, news), sharedWith(news, olds)]
  const runs = diffArrays(oldShared, newShared, {
    comparator: (left, right) => olds[left] === news[right],
    maxEditLength: MAX_EDIT_LENGTH,
  })
  let [oldAt, newAt] = [0, 0]
  for (const { added, removed, count } of runs ?? []) {
    for (let step = 0; !added && !removed && step < count; step += 1) {
      yield [prefix + (oldShared[oldAt + step] ?? 0), prefix + (newShared[newAt + step] ?? 0)]
    }
    if (!added) oldAt += count
    if (!removed) newAt += count
  }
  for (let left = suffix; left > 0; left -= 1) yield [before.length - left, after.length - left]
}

function sharedWith(lines: readonly string[], others: readonly string[]): number[] {
  const known = new Set(others)
  return lines.flatMap((line, index) => (known.has(line) ? index : []))
}
