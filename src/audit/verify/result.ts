import { plural } from '../../core/text.js'

export interface LineLocation {
  readonly file: string
  readonly line: number
}

export type FaultKind =
  | 'edited'
  | 'inserted'
  | 'removed'
  | 'reordered'
  | 'restarted'
  | 'cut_off'
  | 'rewritten'
  | 'unkeyed'
  | 'key_missing'
  | 'key_differs'
  | 'head_not_covered'

export interface Fault extends LineLocation {
  readonly kind: FaultKind
  readonly message: string
}

/** Something that leaves the chain whole, but that its reader should know. */
export interface Note {
  readonly kind: 'unchained' | 'crash' | 'head_lost' | 'late_start' | 'before_key' | 'end_unchecked' | 'more'
  readonly message: string
}

export interface VerifyResult {
  readonly whole: boolean
  readonly keyed: boolean
  /** The files that were read, in the chain's order. */
  readonly files: readonly string[]
  /** The chained entries before any fault, and the last of them as `SEQ:HASH`. */
  readonly entries: number
  readonly head: string | null
  readonly unchained: number
  readonly torn: number
  readonly fault: Fault | null
  readonly notes: readonly Note[]
}

const UNCHECKABLE: readonly FaultKind[] = ['key_missing', 'key_differs', 'head_not_covered']

export function stateOf({ fault, entries }: VerifyResult): 'whole' | 'empty' | 'unchecked' | 'broken' {
  if (fault) return UNCHECKABLE.includes(fault.kind) ? 'unchecked' : 'broken'
  return entries > 0 ? 'whole' : 'empty'
}

export function formatLocation({ file, line }: LineLocation): string {
  return `${file}:${line}`
}

const HEADLINES = {
  whole: 'The chain is whole.',
  empty: 'There is no chained entry, so nothing is proven.',
  unchecked: 'The chain could not be checked.',
  broken: 'The chain is broken.',
}

/** Returns a headline, then the details. The caller must escape them, since they hold file names. */
export function describeResult(result: VerifyResult): [string, ...string[]] {
  const { fault, entries, files, keyed, notes } = result
  const checked = `${plural(entries, 'entry', 'entries')} in ${plural(files.length, 'file')}`
  const strength = keyed
    ? 'checked with AUDIT_HMAC_KEY'
    : 'checked without a key: whoever can write the log could have rewritten it, hashes and all'
  const finding = fault ? [`${formatLocation(fault)}: ${fault.kind}: ${fault.message}`] : []
  if (!fault && entries > 0) finding.push(`${checked}, ${strength}.`)
  return [HEADLINES[stateOf(result)], ...finding, ...notes.map(({ message }) => message)]
}
