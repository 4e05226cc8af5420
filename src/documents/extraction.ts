/** `whyNot` is a clause that names the cause. */
export type Extraction = { readonly text: string } | { readonly whyNot: string }

export const MAX_TEXT_CHARS = 4 * 1024 * 1024
export const TOO_MUCH_TEXT = { whyNot: `it has more than ${MAX_TEXT_CHARS} characters of text` }
export const NO_TEXT = { whyNot: 'it has no text that can be read, and may be a scan' }

/** The first line of a text that lacks something. Empty if every count is zero. */
export function notShown(counts: Readonly<Record<string, number>>): string {
  const lacking = Object.entries(counts).flatMap(([noun, count]) =>
    count > 0 ? `${count} ${noun}${count === 1 ? '' : 's'}` : [],
  )
  return lacking.length > 0 ? `[Not shown: ${lacking.join(', ')}]\n` : ''
}

/** `extras` is what a reader does not see, such as properties and deleted text. It is checked for secrets, never sent. */
export type Scope = 'text' | 'extras'
