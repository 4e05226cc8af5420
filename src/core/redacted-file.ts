import type { DecodedText } from './decode.js'
import type { Mark, RedactedText } from './redacted-text.js'

/** What may be said about a file without showing any of it. */
export interface FileFacts {
  readonly size: number
  /** `undefined` for a binary file. */
  readonly decoding: Omit<DecodedText, 'text'> | undefined
  readonly lfs: { readonly whyMissing?: string } | undefined
  /** Only its start was read. */
  readonly isPartial: boolean
}

/** Notes in the audit entry that a file's content goes out, with the marks that are in that content. */
export type RecordSent = (marks: readonly Mark[]) => void

/** For code below the tools that sends only a part of a file, and so has to call `recordSent` itself. */
export interface RedactedFile extends FileFacts {
  /** Empty for a binary file. */
  readonly redacted: RedactedText
  readonly recordSent: RecordSent
}
