import type { Mark, RedactedText } from '../core/redacted-text.js'
import { lineAfter, linesUpTo } from '../core/unified-diff.js'
import type { LineComment } from '../sources/forge.js'
import type { GuardedText } from './guarded-text.js'

export interface Withheld {
  /** Why it is not shown, as a clause. */
  readonly withheld: string
}

export interface DiffSize {
  readonly added: number
  readonly deleted: number
  /** The file's first lines say so. */
  readonly isGenerated: boolean
  /** How much text was compared. */
  readonly chars: number
}

export type FileDiff = GuardedDiff | Withheld
export type Quote = { lines(): GuardedText } | (Withheld & { readonly hasMoved?: boolean })

type RecordSent = (text: string, marks: readonly Mark[]) => GuardedText

const QUOTED_LINES = 4

/** The redacted diff of one file. Only the lines that are taken from it are recorded as sent. */
export class GuardedDiff {
  readonly note: string | undefined
  readonly #hunks: readonly RedactedText[]
  readonly #recordSent: RecordSent

  constructor(hunks: readonly RedactedText[], note: string | undefined, recordSent: RecordSent) {
    this.note = note
    this.#hunks = hunks
    this.#recordSent = recordSent
  }

  get isEmpty(): boolean {
    return this.#hunks.length === 0
  }

  hunks(): GuardedText {
    return this.#send(this.#hunks)
  }

  /** The lines that lead up to a review's comment. */
  quote({ side, line, rawHunk }: LineComment): Quote {
    const lines = linesUpTo(this.#hunks, side, line, QUOTED_LINES)
    const last = lines.at(-1)
    if (!last) return { withheld: 'the line is not part of the diff' }
    // Gitea's hunk ends at the commented line. A review sent after a push names the new commit, but the old line.
    const commented = rawHunk.split('\n').findLast((text) => /^[ +-]/.test(text))
    if (commented !== undefined && last.marks.length === 0 && commented.slice(1).trim() !== last.text.slice(1).trim())
      return { withheld: 'the line has changed since', hasMoved: true }
    return { lines: () => this.#send(lines) }
  }

  /** Maps a line number of the old side to the new side. `undefined` if the line was changed or removed. */
  lineAfter(line: number): number | undefined {
    return lineAfter(this.#hunks, line)
  }

  #send(lines: readonly RedactedText[]): GuardedText {
    return this.#recordSent(
      lines.map(({ text }) => text).join('\n'),
      lines.flatMap(({ marks }) => marks),
    )
  }
}
