import { readlink, realpath } from 'node:fs/promises'
import { basename, isAbsolute, join, relative, sep } from 'node:path'
import type { Git } from '../../clients/git.js'
import type { Call } from '../../core/call.js'
import { describeCause, ExternalServiceError, GatewayError, ValidationError } from '../../core/errors.js'
import { joinPath } from '../../core/paths.js'
import { isWithin, realPath } from '../../core/settings/folders.js'
import type { FileEntry, FileHead, FileTree, Holder } from '../files/contract.js'
import { decodeHead } from '../files/head.js'
import { discoverRepositories, type LocalRepository } from '../git/discover.js'
import { LOCAL_OWNER } from '../git/local-host.js'
import { isGitFolder, kindAt, readStart } from './disk.js'
import { walkFolder } from './walk.js'

/** The working files under `PROJECT_ROOT`, committed or not. */
export class FolderSource {
  readonly #root: string
  readonly #git: Git
  readonly #maxWholeBytes: number

  constructor(root: string, git: Git, maxWholeBytes: number) {
    this.#root = root
    this.#git = git
    this.#maxWholeBytes = maxWholeBytes
  }

  async open(call: Call): Promise<FileTree> {
    const repositories = await discoverRepositories(this.#root)
    const top = await realpath(this.#root)
    if (await isGitFolder(top))
      throw new ValidationError('PROJECT_ROOT is a bare repository, with no working files. Use get_file_tree.')
    const readText = (path: string): Promise<string | undefined> =>
      readStart(join(top, path), this.#maxWholeBytes).then(String, () => undefined)
    return {
      label: 'PROJECT_ROOT',
      top: { path: '', kind: 'folder' },
      folder: top,
      holderOf: holders(top, repositories),
      async find(folder, name): Promise<FileEntry | undefined> {
        const path = joinPath(folder.path, name)
        const kind = name.includes(sep) ? undefined : await kindAt(join(top, path))
        return !kind || (kind === 'folder' && (await isGitFolder(join(top, path)))) ? undefined : { path, kind }
      },
      walk: (folder, depth) => walkFolder(top, folder.path, depth, this.#git, call.signal),
      async linkTarget({ path }): Promise<string | undefined> {
        const target = await readlink(join(top, path)).catch(unreadable(path))
        if (!isAbsolute(target)) return target.replaceAll(sep, '/')
        const real = realPath(target)
        return isWithin(top, real) ? `/${relative(top, real).replaceAll(sep, '/')}` : undefined
      },
      read: async ({ path }, minBytes): Promise<FileHead> => {
        const limit = Math.max(minBytes, this.#maxWholeBytes + 1)
        const bytes = await readStart(join(top, path), limit).catch(unreadable(path))
        return decodeHead(bytes, limit, { path, call, readText })
      },
    }
  }
}

/** A file outside every repository belongs to the served folder's own name, unless a repository has taken that. */
function holders(top: string, repositories: readonly LocalRepository[]): (path: string) => Holder {
  const inside = repositories.filter(({ folder }) => folder !== top)
  const byFolder = new Map(inside.map(({ folder, name }) => [basename(folder), name]))
  const isTaken = inside.some(({ name }) => name.toLowerCase() === basename(top).toLowerCase())
  const loose = `${LOCAL_OWNER}/${isTaken ? '(top)' : basename(top)}`
  return (path) => {
    const [first = ''] = path.split('/', 1)
    const name = byFolder.get(first)
    return name
      ? { repository: `${LOCAL_OWNER}/${name}`, path: path.slice(first.length + 1) }
      : { repository: loose, path }
  }
}

function unreadable(path: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof GatewayError
      ? error
      : new ExternalServiceError(`"${path}" cannot be read: ${describeCause(error)}.`)
  }
}
