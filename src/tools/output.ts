// A tool returns all of its content. Cutting it to the caller's budget is the pipeline's job.

import type { GuardedFile } from '../access/files.js'
import type { GuardedText } from '../access/guarded-text.js'
import { ValidationError } from '../core/errors.js'
import type { Toolset } from '../core/product.js'
import { plural } from '../core/text.js'
import type { Revision } from '../sources/tree.js'

export type Output = (Statement | Listing | FileOutput | Rows | Picture) & {
  /** Named in the reply, and used by the next call so that the pieces come from one commit. */
  readonly revision?: Revision
  /** The same for a tool with several refs, by the name of each argument. */
  readonly revisions?: Readonly<Record<string, Revision>>
  /** Sentences for the second text block. A falsy one is left out, so `condition && remark` works. */
  readonly remarks?: readonly (string | false | undefined)[]
}

/** A tool's own text, which the pipeline redacts, or a file's, which the guarded reader has. */
export type Text = string | GuardedText

/** A short text, which is never cut. */
export interface Statement {
  readonly kind: 'statement'
  readonly text: string
}

/** Lines that are paged with the argument `page`. */
export interface Listing {
  readonly kind: 'listing'
  /** If it is empty, the lines are sent alone. */
  readonly heading: string
  /** An item may hold several lines. A stream is read only as far as the wanted page. */
  readonly lines: readonly string[] | AsyncIterable<Text>
  /** What the lines are, in the plural. The default is "lines". */
  readonly noun?: string
  /** Ends a page at this many lines, even if there is room for more. */
  readonly perPage?: number
}

/** A text file is cut to the range, and a binary one is sent whole. Only the guarded reader can supply the file. */
export interface FileOutput {
  readonly kind: 'file'
  readonly heading: string
  readonly file: GuardedFile
  readonly range: LineRange | CharacterRange
  /** Refuses any other binary file: nothing can be masked in an archive, and its base64 tells a model nothing. */
  readonly isPictureOnly?: boolean
}

/** Text about numbered lines. It is paged with the argument `start_line`. */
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
  readonly text: Text
}

export interface LineRange {
  readonly start_line?: number
  readonly end_line?: number
  readonly start_column?: number
  /** Each line is sent after its number. */
  readonly isNumbered?: boolean
}

/** A range of characters. The text has no heading, and ends with mermaid-mcp's marker if it is cut. */
export interface CharacterRange {
  readonly offset: number
  readonly length: number
  /** The largest `offset` that the tool takes. */
  readonly maxOffset: number
}

/** A PNG that the gateway rendered. */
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
  /** `text` is asked for only if there is room for the result. */
  readonly results: readonly {
    readonly id: string
    readonly title: string
    readonly url: string
    readonly text: () => Text
  }[]
  /** What the search did not cover, as sentences. */
  readonly warnings: readonly string[]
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
  /** The toolset that the caller needs. The default is the tool's own. */
  readonly toolset?: Toolset
  /** The id of the piece that these arguments pick. */
  nextId(changes: Readonly<Record<string, unknown>>): string
}

/** A listing's lines from text that is recorded as sent only when a page takes it. */
export async function* inTurn(items: Iterable<string | (() => Text)>): AsyncGenerator<Text> {
  for (const item of items) yield typeof item === 'string' ? item : item()
}
