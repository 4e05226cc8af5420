// What a tool hands back: all of its content. Cutting it to the caller's budget is the pipeline's job.
import { ValidationError } from '../core/errors.js'
import type { Toolset } from '../core/product.js'
import { plural } from '../core/text.js'
import type { Revision } from '../sources/contract.js'

export type Output = (Statement | Listing | Excerpt | Rows | Binary | Picture) & {
  /** Named in the reply, and used by the next call so that the pieces come from one commit. */
  readonly revision?: Revision
  /** Likewise, by argument, where there are several. */
  readonly revisions?: Readonly<Record<string, Revision>>
  /** For the second text block. */
  readonly remarks?: readonly string[]
}

/** Never cut: it is short, or has a limit of its own. */
export interface Statement {
  readonly kind: 'statement'
  readonly text: string
  /** Set if it is only a part: which, and the arguments that change for the next. */
  readonly shown?: string
  readonly next?: Readonly<Record<string, number>>
}

/** Reached with `page`. */
export interface Listing {
  readonly kind: 'listing'
  /** Empty for the lines alone. */
  readonly heading: string
  /** An item may hold several lines. A stream is read only as far as the wanted page. */
  readonly lines: readonly string[] | AsyncIterable<string>
  /** What the lines are, in the plural. */
  readonly noun: string
  readonly page: number | undefined
  /** Ends a page at this many lines, even if there is room for more. */
  readonly perPage?: number
}

/** Reached with `start_line`, `end_line` and `start_column`. */
export interface Excerpt {
  readonly kind: 'excerpt'
  readonly heading: string
  readonly text: string
  readonly range: LineRange
}

/** Text about numbered lines. Reached with `start_line`. */
export interface Rows {
  readonly kind: 'rows'
  readonly heading: string
  readonly rows: readonly Row[]
  /** How many lines there are in all. */
  readonly total: number
  /** Set if the rows stop before the wanted lines do. */
  readonly resumeAt: number | undefined
}

export interface Row {
  readonly line: number
  readonly text: string
}

export interface LineRange {
  readonly start_line?: number
  readonly end_line?: number
  readonly start_column?: number
}

export interface Binary {
  readonly kind: 'binary'
  readonly heading: string
  readonly bytes: Buffer
}

/** A PNG of our own making. */
export interface Picture {
  readonly kind: 'picture'
  readonly bytes: Buffer
}

/** The first and last line that a range means in a text of `total` lines. */
export function checkRange(
  { start_line: first = 1, end_line: last }: LineRange,
  total: number,
): { first: number; last: number } {
  if (first > Math.max(total, 1)) {
    throw new ValidationError(
      `start_line ${first} is past the end: there ${total === 1 ? 'is' : 'are'} ${plural(total, 'line')}.`,
    )
  }
  if (last !== undefined && last < first) throw new ValidationError(`end_line ${last} is before start_line ${first}.`)
  return { first, last: Math.min(last ?? total, total) }
}

/** ChatGPT's shape for what a search found. */
export interface Results {
  readonly kind: 'results'
  readonly results: readonly { readonly id: string; readonly title: string; readonly url: string }[]
  /** What the search did not cover, as sentences. */
  readonly gaps: readonly string[]
}

/** ChatGPT's shape for an opened result. Its text is what another tool gives. */
export interface Document {
  readonly kind: 'document'
  readonly id: string
  /** Default: the heading of the text. */
  readonly title?: string
  readonly url: string
  readonly tool: string
  readonly args: Readonly<Record<string, unknown>>
  readonly remarks?: readonly string[]
  /** What the caller needs to have. Default: the tool's own. */
  readonly toolset?: Toolset
  /** The id of the piece that these arguments pick. */
  nextId(changes: Readonly<Record<string, unknown>>): string
}
