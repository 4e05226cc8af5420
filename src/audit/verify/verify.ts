import { resolve } from 'node:path'
import { ChainHasher, type ChainHead, readChainFields } from '../chain.js'
import { ChainChecker } from './chain-checker.js'
import { type KnownHead, storedHeadsFor } from './known-heads.js'
import { readLines } from './lines.js'
import type { Note, VerifyResult } from './result.js'
import { withoutUnchainedKey } from './unchained.js'

export interface VerifyOptions {
  readonly hmacKey?: string
  /** A head that was kept elsewhere. */
  readonly head?: ChainHead
  /** The entry at which the key was first set. */
  readonly keyedFrom?: number
}

/** Reads the files once, in the chain's order. `onLine` gets every line, even after a fault. */
export async function verifyLog(
  paths: readonly string[],
  { hmacKey, head, keyedFrom = 0 }: VerifyOptions = {},
  onLine?: (line: Buffer) => void,
): Promise<VerifyResult> {
  const hasher = new ChainHasher(hmacKey)
  // The head files are read first, so that a running gateway cannot move them past the end of what was read.
  const knownHeads: KnownHead[] = paths.flatMap((path) => storedHeadsFor(path, hasher))
  if (head) knownHeads.push({ ...head, authentic: true, source: 'the head given' })
  const checker = new ChainChecker(hasher, keyedFrom, knownHeads)
  const files = await inChainOrder(paths)
  for (const file of files) {
    let number = 0
    for await (const lines of readLines(file)) {
      for (const line of lines) {
        checker.check(line, { file, line: ++number })
        onLine?.(withoutUnchainedKey(line))
      }
    }
    checker.endFile()
  }
  const result = checker.finish(files)
  return { ...result, notes: [...result.notes, ...notesOnEnd(result, knownHeads)] }
}

async function inChainOrder(paths: readonly string[]): Promise<string[]> {
  const distinct = [...new Map(paths.map((path) => [resolve(path), path])).values()]
  if (distinct.length === 1) return distinct
  const starts: { path: string; seq: number }[] = []
  for (const path of distinct) starts.push({ path, seq: await firstSeq(path) })
  return starts.sort((left, right) => left.seq - right.seq).map(({ path }) => path)
}

/** A file with no chained entry goes first. */
async function firstSeq(path: string): Promise<number> {
  for await (const lines of readLines(path)) {
    for (const line of lines) {
      const fields = readChainFields(line)
      if (fields) return fields.seq
    }
  }
  return 0
}

function notesOnEnd({ whole, entries }: VerifyResult, knownHeads: readonly KnownHead[]): Note[] {
  const [knownHead] = knownHeads
  if (!whole || (entries === 0 ? !knownHead : knownHeads.some(({ authentic }) => authentic))) return []
  const why = knownHead
    ? 'The head file is damaged, or not made with this key'
    : 'No head file can be read beside these files'
  const message =
    entries === 0
      ? `The head file names entry ${knownHead?.seq}, so the log was rotated or emptied. Add the rotated files to tell which.`
      : `${why}, so a cut-off end would not show. Give a head from the ordinary log with --head.`
  return [{ kind: 'end_unchecked', message }]
}
