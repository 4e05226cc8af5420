/** `whyNot` is a clause that names the cause. */
export type Extraction = { readonly text: string } | { readonly whyNot: string }

export const MAX_TEXT_CHARS = 4 * 1024 * 1024
export const TOO_MUCH_TEXT = { whyNot: `it has more than ${MAX_TEXT_CHARS} characters of text` }
export const NO_TEXT = { whyNot: 'it has no text that can be read, and may be a scan' }
