import { opendir } from 'node:fs/promises'
import { join } from 'node:path'
import type { Git } from '../../clients/git.js'
import { withDeadline } from '../../core/abort.js'
import { decodeText } from '../../core/decode.js'
import { errorCode } from '../../core/errors.js'
import { parseGitignore } from '../../core/ignore-pattern.js'
import { joinPath } from '../../core/paths.js'
import type { TreeEntry } from '../tree.js'
import { isGitFolder, kindAt, kindOf, readStart } from './disk.js'

/** What is left out of listings, at and below one folder. */
interface Ignored {
  readonly has: (path: string, isFolder: boolean) => boolean
  /** Set if git supplied the list, which then covers all subfolders too. */
  readonly fromGit: boolean
}

const NOTHING_IGNORED: Ignored = { has: () => false, fromGit: false }

const MAX_GITIGNORE_BYTES = 64 * 1024
/** Git waits for ever on a FIFO named .gitignore. */
const GIT_TIMEOUT_MS = 10_000
const LIST_IGNORED = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory']

/** In a repository git decides, as only it knows what is tracked. Elsewhere, and without git, `.gitignore` files do. */
async function ignoredIn(top: string, path: string, above: Ignored, git: Git, signal: AbortSignal): Promise<Ignored> {
  const folder = join(top, path)
  const start = joinPath(path, '').length
  if (await kindAt(join(folder, '.git'))) {
    const args = ['-C', folder, `--work-tree=${folder}`, ...LIST_IGNORED]
    const run = (limited: AbortSignal): ReturnType<Git['run']> =>
      git.run(join(folder, '.git'), args, { signal: limited })
    const listed = await withDeadline(signal, GIT_TIMEOUT_MS, () => new Error('late'), run).catch(() => undefined)
    const names = listed && new Set(listed.toString().split('\0'))
    if (names) return { fromGit: true, has: (entry, isFolder) => names.has(entry.slice(start) + (isFolder ? '/' : '')) }
  }
  const file = join(folder, '.gitignore')
  if (above.fromGit || (await kindAt(file)) !== 'file') return above
  const bytes = await readStart(file, MAX_GITIGNORE_BYTES).catch(() => Buffer.alloc(0))
  const rules = parseGitignore(decodeText(bytes)?.text ?? '')
  return {
    fromGit: false,
    has: (entry, isFolder) =>
      rules.findLast(({ matches, foldersOnly }) => (isFolder || !foldersOnly) && matches(entry.slice(start)))
        ?.ignores ?? above.has(entry, isFolder),
  }
}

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
