import { setImmediate as breathe } from 'node:timers/promises'
import { LRUCache } from 'lru-cache'
import type { Selection } from '../core/selection.js'
import type { BlobState } from './index/database.js'
import type { IndexedFile } from './index/reader.js'

export type SkipReason = BlobState | 'denied'

/** What a glob picks of one commit. It never depends on the query, which would tell what a denied file holds. */
export interface FileCounts {
  /** Files and links, whether they are searched or not. */
  readonly picked: number
  /** Those that are searched in an encoding that is a guess. */
  readonly guessed: number
  readonly skipped: ReadonlyMap<SkipReason, number>
  readonly submodules: readonly string[]
}

/** A large tree takes seconds, and other calls must get their turn. */
const FILES_AT_ONCE = 2000

export async function countFiles(
  files: readonly IndexedFile[],
  { picks, mayReach }: Selection,
  denies: (path: string) => boolean,
  signal: AbortSignal,
): Promise<FileCounts> {
  const survey = { picked: 0, guessed: 0, skipped: new Map<SkipReason, number>(), submodules: [] as string[] }
  for (const [index, [path, state]] of files.entries()) {
    if ((index + 1) % FILES_AT_ONCE === 0) await breathe().then(() => signal.throwIfAborted())
    if (state === 'submodule') {
      if (mayReach(path)) survey.submodules.push(path)
    } else if (picks(path)) {
      survey.picked += 1
      const why = denies(path) ? 'denied' : state
      if (why === 'guessed') survey.guessed += 1
      else if (why) survey.skipped.set(why, (survey.skipped.get(why) ?? 0) + 1)
    }
  }
  survey.submodules.sort()
  return survey
}

/** A commit never changes, and neither does the deny list while the gateway runs. */
export class FileCountsCache extends LRUCache<string, FileCounts> {
  constructor() {
    super({ max: 2000 })
  }
}
