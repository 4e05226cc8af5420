import { type ChainFields, type ChainHead, UNKEYED } from '../chain.js'
import type { Fault, FaultKind, LineLocation } from './result.js'

/** Diagnoses the first bad line. What was done to it often shows only in the later entries, which `observe` is given. */
export interface FaultDiagnosis {
  observe?(later: ChainFields): void
  fault(): Fault
}

export function definiteFault(location: LineLocation, kind: FaultKind, message: string): FaultDiagnosis {
  return { fault: () => ({ ...location, kind, message }) }
}

/** Diagnoses a line that is not a valid entry. It was inserted if the chain goes on without it, and else edited. */
export function badLine(
  location: LineLocation,
  previous: ChainHead | undefined,
  looksChained: boolean,
): FaultDiagnosis {
  let inserted: boolean | undefined
  return {
    observe(later): void {
      inserted ??= previous ? later.prev === previous.hash : later.startsFile || later.seq === 1
    },
    fault: () =>
      (inserted ?? !looksChained)
        ? { ...location, kind: 'inserted', message: 'This line is no part of the chain.' }
        : { ...location, kind: 'edited', message: 'This line is not what was written.' },
  }
}

/** Diagnoses an entry whose number is too high. The entries before it were removed, unless they appear later. */
export function gap(location: LineLocation, found: ChainFields, previous: ChainHead | undefined): FaultDiagnosis {
  let appearsLater = false
  let repeated = false
  return {
    observe({ seq, hash }): void {
      appearsLater ||= seq < found.seq && seq > (previous?.seq ?? 0)
      repeated ||= hash === found.hash
    },
    fault(): Fault {
      if (!appearsLater) return { ...location, kind: 'removed', message: describeGap(found, previous, location.line) }
      if (repeated) return { ...location, kind: 'inserted', message: `This is a copy of entry ${found.seq}.` }
      return { ...location, kind: 'reordered', message: `Entry ${found.seq} stands before entries written earlier.` }
    },
  }
}

function describeGap({ seq, startsFile }: ChainFields, previous: ChainHead | undefined, line: number): string {
  if (!previous) return `The file did not begin with entry ${seq}: its first lines are missing.`
  const missing = seq - previous.seq === 2 ? `Entry ${seq - 1} is` : `Entries ${previous.seq + 1} to ${seq - 1} are`
  const hint = startsFile && line === 1 ? ' Was a rotated file left out, or did copytruncate lose them?' : ''
  return `${missing} missing before this line.${hint}`
}

/** Diagnoses a valid entry that does not follow `previous`, though no number is missing between them. */
export function outOfSequence(location: LineLocation, found: ChainFields, previous: ChainHead): FaultDiagnosis {
  const replaced = 'This entry does not follow the one before. One of them was replaced, hash and all.'
  const restarted = 'A second chain begins here. The files are of two logs, or the head was lost.'
  if (found.seq === previous.seq + 1) return definiteFault(location, 'edited', replaced)
  if (found.seq === 1 && location.line === 1) return definiteFault(location, 'restarted', restarted)
  return definiteFault(location, 'inserted', `The chain is already past entry ${found.seq}.`)
}

/** Diagnoses an entry that was hashed with another key than the one that it is checked with, or with none. */
export function otherKey(location: LineLocation, found: ChainFields, expected: string): FaultDiagnosis {
  if (expected === UNKEYED)
    return definiteFault(
      location,
      'key_missing',
      'This entry is keyed. Set AUDIT_HMAC_KEY to the key that the gateway had.',
    )
  let keyedFrom: number | undefined
  return {
    observe({ seq, chain }): void {
      if (chain === expected) keyedFrom ??= seq
    },
    fault(): Fault {
      const hint = keyedFrom
        ? ` If you know that this key was first set at entry ${keyedFrom}, add --keyed-from ${keyedFrom}.`
        : ''
      return found.chain === UNKEYED
        ? { ...location, kind: 'unkeyed', message: `This entry has no key, so anyone could have written it.${hint}` }
        : { ...location, kind: 'key_differs', message: `This entry names another key than AUDIT_HMAC_KEY.${hint}` }
    },
  }
}
