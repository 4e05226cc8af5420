import type { GuardedTree } from '../../access/guarded-tree.js'
import type { GuardedHistory } from '../../access/history.js'
import { fallBackTo, NotFoundError } from '../../core/errors.js'
import { spellingsOf } from '../../core/paths.js'

/** Git compares paths byte by byte, so this finds the spelling that was committed, even of a deleted file. */
export async function committedSpelling(path: string, tree: GuardedTree, history: GuardedHistory): Promise<string> {
  const spellings = spellingsOf(path)
  if (spellings.length === 1) return path
  const existing = await tree.stat(path).catch(fallBackTo(undefined, NotFoundError))
  if (existing) return existing.path
  for (const spelling of spellings.filter((each) => !/\0|(^|\/)\.\.?(\/|$)/.test(each))) {
    if (await hasCommits(history, tree.revision.commit, spelling)) return spelling
  }
  return path
}

export async function hasCommits(history: GuardedHistory, head: string, path: string): Promise<boolean> {
  for await (const _ of history.commits({ head, path })) return true
  return false
}
