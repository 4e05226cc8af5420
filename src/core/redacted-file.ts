import type { DecodedText } from './decode.js'
import type { RedactedText } from './redacted-text.js'

/** What may be said about a file without showing any of it. */
export interface FileFacts {
  readonly size: number
  /** `undefined` for a binary file. */
  readonly decoding: Omit<DecodedText, 'text'> | undefined
  readonly lfs: { readonly whyMissing?: string } | undefined
  /** Only its start was read. */
  readonly isPartial: boolean
}

/** For code below the tools, which sends only a part of a file. */
export interface RedactedFile extends FileFacts {
  /** Empty for a binary file. */
  readonly redacted: RedactedText
}
