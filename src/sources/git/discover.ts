import { readdir, realpath, stat } from 'node:fs/promises'
import { basename, join } from 'node:path'
import { describeCause, ExternalServiceError } from '../../core/errors.js'

export interface LocalRepository {
  readonly name: string
  readonly folder: string
  /** In a linked work tree or a submodule, this is a file that names the real folder. */
  readonly gitDir: string
  /** Differs from the id of an earlier repository at the same path. */
  readonly id: string
}

/** Finds the repository at `root`, or else those directly inside it. It never looks above `root`, or follows links. */
export async function discoverRepositories(root: string): Promise<LocalRepository[]> {
  try {
    const top = await realpath(root)
    const own = await repositoryAt(top)
    if (own) return [own]
    const folders = (await readdir(top, { withFileTypes: true })).filter((entry) => entry.isDirectory())
    const found = await Promise.all(folders.map(({ name }) => repositoryAt(join(top, name))))
    return withDistinctNames(found.filter((repository) => repository !== undefined))
  } catch (error) {
    throw new ExternalServiceError(`PROJECT_ROOT cannot be read: ${describeCause(error)}.`)
  }
}

async function repositoryAt(folder: string): Promise<LocalRepository | undefined> {
  const [dotGit, head, objects] = await Promise.all(
    ['.git', 'HEAD', 'objects'].map((name) => stat(join(folder, name)).catch(() => undefined)),
  )
  const marker = dotGit ?? (head?.isFile() ? objects : undefined)
  if (!marker) return undefined
  const name = dotGit ? basename(folder) : basename(folder).replace(/(?<=.)\.git$/, '')
  const gitDir = dotGit ? join(folder, '.git') : folder
  return { name, folder, gitDir, id: `${gitDir}-${marker.ino}-${marker.birthtimeMs}` }
}

/** A bare `app.git` beside a work tree `app` keeps `.git` in its name. */
function withDistinctNames(repositories: readonly LocalRepository[]): LocalRepository[] {
  const folderNames = new Set(repositories.map(({ folder }) => basename(folder)))
  return repositories.map((found) => (folderNames.has(found.name) ? { ...found, name: basename(found.folder) } : found))
}
