// Finds the strings and comments of source code without knowing its language. A wrong guess only changes which rule judges a value.
import { endOf, matchFrom, textBefore } from './patterns.js'

const LONGEST_LINE = 400
const COMMENT = /(?:^|\s)(?:\/\/|#|--\s|\/?\*\s)/
/** Strings of several lines, block comments, here-documents, and Nix's two apostrophes. */
const BLOCK_OPENER = /"""|'''|`|\/\*|<<[-~<]?["']?([A-Z_]{2,20})["']?\r?\n|= ''\r?\n/g
const BLOCK_CLOSERS: Readonly<Record<string, string>> = { '/': '*/', '=': "''" }

/** The start of the line up to `position`, or `undefined` if that is too long to be written by hand. */
export function lineBefore(text: string, position: number): string | undefined {
  const before = textBefore(text, position, LONGEST_LINE)
  const start = before.lastIndexOf('\n') + 1
  return start > 0 || position <= LONGEST_LINE ? before.slice(start) : undefined
}

/** The quote of the string that is still open at the end of the line, if one is. */
export function openQuote(line: string): string | undefined {
  let open: string | undefined
  for (let at = 0; at < line.length; at += 1) {
    const character = line[at]
    if (character === '\\') at += 1
    else if (character === open) open = undefined
    else if (open) continue
    // An apostrophe inside a word opens nothing.
    else if (character === '"' || character === '`' || (character === "'" && !/\w\w$/.test(textBefore(line, at, 2))))
      open = character
  }
  return open
}

/** Gives a test for whether a position lies in a string or a comment. Positions have to be asked about in order. */
export function stringAndCommentFinder(text: string): (position: number) => boolean {
  let [blockStart, blockEnd] = [0, 0]
  return (position) => {
    const line = lineBefore(text, position)
    // In minified code there is no telling, except for a parameter of an address or a command.
    if (line === undefined) return /[?&"' ][\w-]{1,64}=$|Bearer $/.test(textBefore(text, position, 66))
    if (openQuote(line) || COMMENT.test(line)) return true
    while (blockEnd <= position) {
      const opener = matchFrom(BLOCK_OPENER, text, blockEnd)
      const closer = opener && (opener[1] ?? BLOCK_CLOSERS[opener[0].charAt(0)] ?? opener[0])
      const closedAt = closer ? text.indexOf(closer, endOf(opener)) : -1
      ;[blockStart, blockEnd] =
        closer && closedAt !== -1 ? [opener.index, closedAt + closer.length] : [Infinity, Infinity]
    }
    return blockStart < position
  }
}
