import { opendir } from 'node:fs/promises'
import { join } from 'node:path'
import type { Git } from '../../clients/git.js'
import { errorCode } from '../../core/errors.js'
import { joinPath } from '../../core/paths.js'
import type { TreeEntry } from '../tree.js'
import { isGitFolder, kindOf } from './disk.js'
import { type Ignored, ignoredIn, NOTHING_IGNORED } from './ignored.js'

const SKIPPED_ERRORS = new Set(['EACCES', 'EPERM', 'ENOENT', 'ENOTDIR', 'ENAMETOOLONG'])

/** Streams what lies below `start`, holding one open folder for each level. */
export async function* walkFolder(
  top: string,
  start: string,
  depth: number,
  git: Git,
  signal: AbortSignal,
): AsyncGenerator<TreeEntry> {
  async function* descend(folder: string, levels: number, above: Ignored): AsyncGenerator<TreeEntry> {
    const ignored = await ignoredIn(top, folder, above, git, signal)
    const entries = await opendir(join(top, folder), { bufferSize: 512 }).catch((error: unknown) => {
      if (SKIPPED_ERRORS.has(errorCode(error) ?? '')) return undefined
      throw error
    })
    if (!entries) return yield { path: folder, kind: 'folder', id: '', whyUnlisted: 'unreadable' }

    for await (const entry of entries) {
      signal.throwIfAborted()
      const [path, kind] = [joinPath(folder, entry.name), kindOf(entry)]
      if (entry.name === '.git' || ignored.has(path, kind === 'folder')) continue
      if (kind === 'folder' && (await isGitFolder(join(top, path)))) continue
      yield { path, kind, id: '' }
      if (kind === 'folder' && levels > 1) yield* descend(path, levels - 1, ignored)
    }
  }

  let [reached, above] = ['', NOTHING_IGNORED]
  for (const name of start === '' ? [] : start.split('/')) {
    above = await ignoredIn(top, reached, above, git, signal)
    reached = joinPath(reached, name)
    if (above.has(reached, true)) return yield { path: start, kind: 'folder', id: '', whyUnlisted: 'ignored' }
  }
  yield* descend(start, depth, above)
}
