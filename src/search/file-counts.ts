import { setImmediate as yieldToEventLoop } from 'node:timers/promises'
import type { LRUCache } from 'lru-cache'
import { documentFormatOf } from '../core/document-formats.js'
import type { Selection } from '../core/selection.js'
import type { BlobState } from './index/database.js'
import type { IndexedFile } from './index/reader.js'
import type { IndexStore } from './index/store.js'
import type { Target } from './targets.js'

export type SkipReason = BlobState | 'denied'

/** The files of a commit that a glob picks. They never depend on the query, which could leak a denied file. */
export interface FileCounts {
  /** Files and links, whether they are searched or not. */
  readonly picked: number
  /** How many of them are decoded with a guessed encoding. */
  readonly guessed: number
  /** How many are searched as their extracted text. */
  readonly documents: number
  readonly skipped: ReadonlyMap<SkipReason, number>
  readonly submodules: readonly string[]
  readonly denied: readonly string[]
}

/** Counting yields to the event loop after this many files, since a large tree takes seconds. */
const FILES_AT_ONCE = 2000

export async function countFiles(
  files: readonly IndexedFile[],
  { picks, mayReach }: Selection,
  denies: (path: string) => boolean,
  signal: AbortSignal,
): Promise<FileCounts> {
  const counts = {
    picked: 0,
    guessed: 0,
    documents: 0,
    skipped: new Map<SkipReason, number>(),
    submodules: [] as string[],
    denied: [] as string[],
  }
  for (const [index, [path, state]] of files.entries()) {
    if ((index + 1) % FILES_AT_ONCE === 0) await yieldToEventLoop().then(() => signal.throwIfAborted())
    if (state === 'submodule') {
      if (mayReach(path)) counts.submodules.push(path)
    } else if (picks(path)) {
      counts.picked += 1
      const why = denies(path) ? 'denied' : state
      if (!why && documentFormatOf(path)) counts.documents += 1
      if (why === 'denied') counts.denied.push(path)
      if (why === 'guessed') counts.guessed += 1
      else if (why) counts.skipped.set(why, (counts.skipped.get(why) ?? 0) + 1)
    }
  }
  counts.submodules.sort()
  return counts
}

/** Entries never go stale: their key names the commit and its ignore files, and the operator's deny list is fixed. */
export type FileCountsCache = LRUCache<string, FileCounts>

/** `undefined` if the index lacks the commit. */
export async function countIndexedFiles(
  { info, tree: { commit }, denied }: Target,
  selection: Selection,
  store: IndexStore | undefined,
  cache: FileCountsCache,
  signal: AbortSignal,
): Promise<FileCounts | undefined> {
  const key = JSON.stringify([info.folder, commit, selection.key, denied.key])
  const known = cache.get(key)
  if (known) return known
  const files = await store?.read((reader) => reader.ask(signal, 'files', commit))
  const counts = files && (await countFiles(files, selection, denied.has, signal))
  if (counts) cache.set(key, counts)
  return counts
}
