import { AccessDeniedError, NotFoundError } from '../../core/errors.js'
import { nearest } from '../../core/nearest.js'
import { joinPath, spellingsOf, splitPath } from '../../core/paths.js'
import type { FileEntry, FileTree } from './contract.js'

const MAX_LINKS = 20
const MAX_SIBLINGS = 5000

/** What a path leads to, with every link on the way followed, and none out of the tree. */
export async function resolvePath(tree: FileTree, path: string): Promise<FileEntry> {
  const missing = (hint: string): Error => new NotFoundError(`"${path}" does not exist in ${tree.label}. ${hint}`)
  const outside = (): Error =>
    new AccessDeniedError(`"${path}" leads through a link to outside ${tree.label}, so it is not read.`, 'path_denied')
  const ahead = path.split('/')
  const trail: FileEntry[] = []
  let links = 0
  for (let name = ahead.shift(); name !== undefined; name = ahead.shift()) {
    if (name === '' || name === '.') continue
    const folder = trail.at(-1) ?? tree.top
    if (folder.kind !== 'folder') throw missing(`"${folder.path}" is not a folder.`)
    if (name === '..') {
      if (!trail.pop()) throw outside()
      continue
    }
    const found = await findAsShown(tree, folder, name)
    if (!found) throw missing(await suggest(tree, folder, name, ahead))
    if (found.kind !== 'link') {
      trail.push(found)
      continue
    }
    links += 1
    if (links > MAX_LINKS) throw missing('Its links go round in a circle.')
    const target = await tree.linkTarget(found)
    if (target === undefined) throw outside()
    if (target.startsWith('/')) trail.length = 0
    ahead.unshift(...target.split('/'))
  }
  return trail.at(-1) ?? tree.top
}

/** A name is also found as listings show it, and with its accents composed differently. */
async function findAsShown(tree: FileTree, folder: FileEntry, name: string): Promise<FileEntry | undefined> {
  for (const spelling of spellingsOf(name)) {
    // An escape must not spell a way to another folder.
    const found = /[/\0]|^\.\.?$/.test(spelling) ? undefined : await tree.find(folder, spelling)
    if (found) return found
  }
  return undefined
}

async function suggest(tree: FileTree, folder: FileEntry, name: string, ahead: readonly string[]): Promise<string> {
  const names: string[] = []
  for await (const { path, whyUnlisted } of tree.walk(folder, 1))
    if (!whyUnlisted && names.push(splitPath(path).name) === MAX_SIBLINGS) break
  if (names.includes(name)) return 'Its name is not UTF-8, so it cannot be opened.'
  const guess = nearest(name, names)
  if (guess) return `Did you mean "${[joinPath(folder.path, guess), ...ahead].join('/')}"?`
  return `list_files with root "${folder.path || '.'}" shows what is there.`
}
