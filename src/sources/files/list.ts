import { AccessDeniedError, NotFoundError, ValidationError } from '../../core/errors.js'
import { joinPath } from '../../core/paths.js'
import { compileListingGlob } from '../../core/selection.js'
import { compareText } from '../../core/text.js'
import { MAX_TREE_ENTRIES } from '../tree.js'
import type { FileTree } from './contract.js'
import { resolvePath } from './resolve.js'

export interface FileQuery {
  readonly root: string
  readonly glob: string
  readonly recursive: boolean
}

export interface FileList {
  readonly paths: string[]
  /** The folders that were not entered, by reason. */
  readonly unlisted: Record<'submodule' | 'unreadable' | 'ignored', string[]>
}

/** On a forge, each link costs a request. Further ones are listed by name, wherever they lead. */
export const MAX_CHECKED_LINKS = 32

/** The sorted paths, from the top, of the files that match from `root`. No link to a folder is entered. */
export async function listPaths(tree: FileTree, { root, glob, recursive }: FileQuery): Promise<FileList> {
  const folder = await resolvePath(tree, root)
  if (folder.kind !== 'folder') throw new ValidationError(`root "${root}" is not a folder. Read a file with read_file.`)
  const matches = compileListingGlob(glob)
  const depth = recursive ? (/^!|\*\*/.test(glob) ? Number.POSITIVE_INFINITY : glob.split('/').length) : 1
  const start = joinPath(folder.path, '').length
  const found: Record<'file' | 'link', string[]> = { file: [], link: [] }
  const unlisted: FileList['unlisted'] = { submodule: [], unreadable: [], ignored: [] }
  for await (const { path, kind, whyUnlisted } of tree.walk(folder, depth)) {
    if (kind === 'submodule' || whyUnlisted) unlisted[whyUnlisted ?? 'submodule'].push(path || '.')
    if ((kind !== 'file' && kind !== 'link') || !matches(path.slice(start))) continue
    if (found[kind].push(path) > MAX_TREE_ENTRIES)
      throw new ValidationError(`More than ${MAX_TREE_ENTRIES} files match. Give a narrower root or glob.`)
  }
  const links = found.link.sort(compareText)
  const kept = await Promise.all(links.map((link, index) => index >= MAX_CHECKED_LINKS || leadsToFile(tree, link)))
  return { paths: found.file.concat(links.filter((_, index) => kept[index])).sort(compareText), unlisted }
}

async function leadsToFile(tree: FileTree, link: string): Promise<boolean> {
  try {
    return (await resolvePath(tree, link)).kind === 'file'
  } catch (error) {
    if (error instanceof NotFoundError || error instanceof AccessDeniedError) return false
    throw error
  }
}
