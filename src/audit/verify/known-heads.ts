import { basename, dirname, join, resolve } from 'node:path'
import type { ChainHasher, ChainHead } from '../chain.js'
import { HeadFile, type StoredHead } from '../head-file.js'
import { rotatedInsteadOf } from '../rotated.js'
import { auditSidecarPaths } from '../sidecars.js'
import { definiteFault, type FaultDiagnosis } from './faults.js'
import type { LineLocation } from './result.js'

/** An entry that is known from outside the log. A chain that lacks it has had its end cut off. */
export interface KnownHead extends StoredHead {
  readonly source: 'the head given' | 'the head file'
}

/** Reads the file's own head file, or that of the log it was rotated from if no entry has been written since. */
export function storedHeadsFor(path: string, hasher: ChainHasher): KnownHead[] {
  const own = readStoredHead(path, hasher)
  if (own) return [own]
  return originalNames(path).flatMap((logPath) => {
    // The head is read first: if the log is still absent afterwards, the head cannot be that of a newer file.
    const head = readStoredHead(logPath, hasher)
    const rotated = head && rotatedInsteadOf(logPath)
    return head && rotated && resolve(rotated) === resolve(path) ? [head] : []
  })
}

/** The logs that a file could have been rotated from, going by its name. */
function originalNames(path: string): string[] {
  const name = basename(path)
  return [...name.matchAll(/(?!^)[.-]/g)].map(({ index }) => join(dirname(path), name.slice(0, index)))
}

function readStoredHead(logPath: string, hasher: ChainHasher): KnownHead | undefined {
  let file: HeadFile | undefined
  try {
    file = new HeadFile(auditSidecarPaths(logPath).head, hasher, 'read')
    const first = file.read()
    // A running gateway may have been in the middle of writing it.
    const head = first?.authentic ? first : file.read()
    return head && { ...head, source: 'the head file' }
  } catch {
    return undefined
  } finally {
    file?.close()
  }
}

export function checkKnownHeads(
  knownHeads: readonly KnownHead[],
  first: ChainHead | undefined,
  last: ChainHead | undefined,
  end: LineLocation,
  isEmpty: boolean,
): FaultDiagnosis | undefined {
  for (const { seq, source } of knownHeads) {
    // An empty log beside its head file is what every rotation leaves.
    if (source === 'the head file' && isEmpty) continue
    if (seq > (last?.seq ?? 0)) {
      const reached = last ? `The log ends at entry ${last.seq}` : 'The log has no chained entry'
      return definiteFault(end, 'cut_off', `${reached}, but ${source} names entry ${seq}.`)
    }
    if (source === 'the head given' && first && seq < first.seq - 1)
      return definiteFault(end, 'head_not_covered', `Entry ${seq} is older than these files. Add the rotated ones.`)
  }
  return undefined
}
