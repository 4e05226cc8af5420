import { join } from 'node:path'
import type { Git } from '../../clients/git.js'
import { withDeadline } from '../../core/abort.js'
import { decodeText } from '../../core/decode.js'
import { parseGitignore } from '../../core/ignore-pattern.js'
import { joinPath } from '../../core/paths.js'
import { kindAt, readStart } from './disk.js'

/** What is left out of listings, at and below one folder. */
export interface Ignored {
  readonly has: (path: string, isFolder: boolean) => boolean
  /** Set if git supplied the list, which then covers all subfolders too. */
  readonly fromGit: boolean
}

export const NOTHING_IGNORED: Ignored = { has: () => false, fromGit: false }

const MAX_GITIGNORE_BYTES = 64 * 1024
/** Git waits for ever on a FIFO named .gitignore. */
const GIT_TIMEOUT_MS = 10_000
const LIST_IGNORED = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory']

/** In a repository git decides, as only it knows what is tracked. Elsewhere, and without git, `.gitignore` files do. */
export async function ignoredIn(
  top: string,
  path: string,
  above: Ignored,
  git: Git,
  signal: AbortSignal,
): Promise<Ignored> {
  const folder = join(top, path)
  const start = joinPath(path, '').length
  if (await kindAt(join(folder, '.git'))) {
    const args = ['-C', folder, `--work-tree=${folder}`, ...LIST_IGNORED]
    const listed = await withDeadline(
      signal,
      GIT_TIMEOUT_MS,
      () => new Error('late'),
      (limited) => git.run(join(folder, '.git'), args, { signal: limited }),
    ).catch(() => undefined)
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
