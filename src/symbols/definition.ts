/** Offsets count UTF-16 units of the parsed text, and lines count from 1. */
export interface Definition {
  readonly name: string
  /** The names that it stands in, outermost first. */
  readonly owners: readonly string[]
  readonly kind: 'definition' | 'member' | 'scope'
  /** It only announces a function that is defined elsewhere, as in a C header. */
  readonly isPrototype?: boolean
  readonly depth: number
  readonly startLine: number
  readonly endLine: number
  readonly start: number
  readonly end: number
  readonly nameAt: number
  readonly signature: readonly [start: number, end: number]
}

export interface Outline {
  /** In the order of the text. */
  readonly definitions: readonly Definition[]
  /** Where the parser lost its way. Definitions may be missing there. */
  readonly unparsed: readonly (readonly [startLine: number, endLine: number])[]
}
