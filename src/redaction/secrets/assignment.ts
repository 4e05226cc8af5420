/** A name and a separator, as found in a text. */
export interface Assignment {
  readonly text: string
  readonly name: string
  readonly nameStart: number
  /** Its line up to the name. `undefined` in minified text. */
  readonly lead: string | undefined
  readonly valueStart: number
  /** The named groups of the separator that matched, and the value's opening `quote`. */
  readonly groups: Partial<Record<string, string>>
}

/** What may come before a setting that has its line to itself. */
const LINE_LEAD = /^[\s#;>]*(?:- |export |set |env |arg )?["']?$/i

/** Nothing around the value says that it is a literal. */
export function isBare({ quote, list, element, bytes, item }: Assignment['groups']): boolean {
  return !(quote || list || element || bytes || item)
}

export function isFlag({ name }: Assignment): boolean {
  return name.startsWith('-')
}

export function hasOwnLine(assignment: Assignment): boolean {
  return assignment.lead !== undefined && LINE_LEAD.test(assignment.lead) && !isFlag(assignment)
}

/** `name=value` without blanks, as in an address, a command or a connection string. */
export function isParameter({ text, valueStart }: Assignment): boolean {
  return text[valueStart - 1] === '=' && text[valueStart - 2] !== ' '
}
