import { readlink, realpath } from 'node:fs/promises'
import { basename, isAbsolute, join, relative, sep } from 'node:path'
import type { Git } from '../../clients/git.js'
import type { Call } from '../../core/call.js'
import { describeCause, ExternalServiceError, GatewayError, NotFoundError, ValidationError } from '../../core/errors.js'
import { IgnoreFilesError } from '../../core/ignore-file.js'
import { nameOf } from '../../core/links.js'
import { memoize } from '../../core/memoize.js'
import { joinPath } from '../../core/paths.js'
import { isWithin, realPath } from '../../core/settings/folders.js'
import { decodeAsDeclared, decodePrefix, FileTooLargeError } from '../file-content.js'
import { discoverRepositories, type LocalRepository } from '../git/discover.js'
import { LOCAL_OWNER } from '../git/local-host.js'
import type { Source } from '../source.js'
import type { FileContent, FileLocation, PathInTree, Tree, TreeEntry } from '../tree.js'
import { READ_RAW } from '../tree.js'
import { isGitFolder, kindAt, readStart } from './disk.js'
import { walkFolder } from './walk.js'

/** The working files under `PROJECT_ROOT`, committed or not. `committed` has the repositories among them. */
export async function openFolderTree(
  root: string,
  committed: Source,
  git: Git,
  maxFileBytes: number,
  call: Call,
): Promise<Tree> {
  const repositories = await discoverRepositories(root)
  const top = await realpath(root)
  if (await isGitFolder(top))
    throw new ValidationError('PROJECT_ROOT is a bare repository, with no working files. Use get_file_tree.')
  const readText = (path: string): Promise<string | undefined> =>
    readStart(join(top, path), maxFileBytes).then(String, () => undefined)
  const locate = locator(top, repositories)
  const defaultBranchOf = memoize(async (fullName: string) => {
    const repository = await committed.open(nameOf(fullName), call)
    return repository?.tree(undefined).catch((error) => {
      if (!(error instanceof NotFoundError)) throw error
      throw new IgnoreFilesError(`the default branch of ${fullName} does not exist`)
    })
  })
  const tree: Tree = {
    label: 'PROJECT_ROOT',
    top: { path: '', kind: 'folder', id: '' },
    folder: top,
    locate,
    // An ignore file holds before it is committed, and also after it is deleted, until that is committed.
    async governingTrees(path): Promise<PathInTree[]> {
      const inside = locate(path)
      const isInRepository = repositories.some(({ name }) => `${LOCAL_OWNER}/${name}` === inside.repository)
      const branch = isInRepository && inside.path !== '' ? await defaultBranchOf(inside.repository) : undefined
      return [{ tree, path }, ...(branch ? [{ tree: branch, path: inside.path }] : [])]
    },
    async find(folder, name): Promise<TreeEntry | undefined> {
      const path = joinPath(folder.path, name)
      const kind = name.includes(sep) ? undefined : await kindAt(join(top, path))
      return !kind || (kind === 'folder' && (await isGitFolder(join(top, path)))) ? undefined : { path, kind, id: '' }
    },
    async list(folder, { depth, filter = () => true, limit }): Promise<TreeEntry[]> {
      const entries: TreeEntry[] = []
      for await (const entry of walkFolder(top, folder.path, depth, git, call.signal))
        if (filter(entry) && entries.push(entry) === limit) break
      return entries
    },
    async linkTarget({ path }): Promise<string | undefined> {
      const target = await readlink(join(top, path)).catch(unreadable(path))
      if (!isAbsolute(target)) return target.replaceAll(sep, '/')
      const real = realPath(target)
      return isWithin(top, real) ? `/${relative(top, real).replaceAll(sep, '/')}` : undefined
    },
    async [READ_RAW]({ path }, prefixBytes): Promise<FileContent> {
      const limit = Math.max(prefixBytes ?? 0, maxFileBytes + 1)
      const bytes = await readStart(join(top, path), limit).catch(unreadable(path))
      if (bytes.length === limit && prefixBytes === undefined)
        throw new FileTooLargeError(`File too large: ${path} is over ${maxFileBytes} bytes (MAX_FILE_SIZE_BYTES).`)
      const fallbacks = call.fallbackEncodings
      return decodeAsDeclared(path, (declared) => decodePrefix(bytes, limit, { declared, fallbacks }), readText)
    },
  }
  return tree
}

/** A file outside every repository belongs to the served folder's own name, unless a repository has taken that. */
function locator(top: string, repositories: readonly LocalRepository[]): (path: string) => FileLocation {
  const inside = repositories.filter(({ folder }) => folder !== top)
  const byFolder = new Map(inside.map(({ folder, name }) => [basename(folder), name]))
  const isTaken = inside.some(({ name }) => name.toLowerCase() === basename(top).toLowerCase())
  const loose = `${LOCAL_OWNER}/${isTaken ? '(top)' : basename(top)}`
  return (path) => {
    const [first = ''] = path.split('/', 1)
    const name = byFolder.get(first)
    if (!name) return { repository: loose, path }
    return { repository: `${LOCAL_OWNER}/${name}`, path: path.slice(first.length + 1) }
  }
}

function unreadable(path: string): (error: unknown) => never {
  return (error) => {
    if (error instanceof GatewayError) throw error
    throw new ExternalServiceError(`"${path}" cannot be read: ${describeCause(error)}.`)
  }
}
