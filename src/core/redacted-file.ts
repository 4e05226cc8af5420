import type { DecodedText } from './decode.js'
import type { DocumentFormat } from './document-formats.js'
import type { RedactedText } from './redacted-text.js'

/** What may be said about a file without showing any of it. */
export interface FileFacts {
  readonly size: number
  /** `undefined` for a binary file. */
  readonly decoding: Omit<DecodedText, 'text'> | undefined
  readonly lfs: { readonly whyMissing?: string } | undefined
  /** Only its start was read. */
  readonly isPartial: boolean
  /** Set for a notebook, PDF or Word file. `isExtracted` says that the text is what it says, not its bytes. */
  readonly document?: { readonly format: DocumentFormat; readonly isExtracted: boolean }
}

/** For code below the tools, which sends only a part of a file. */
export interface RedactedFile extends FileFacts {
  /** Empty for a binary file. */
  readonly redacted: RedactedText
}
