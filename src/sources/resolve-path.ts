import { AccessDeniedError, NotFoundError } from '../core/errors.js'
import { nearest } from '../core/nearest.js'
import { KIND_NAMES, spellingsOf, splitPath } from '../core/paths.js'
import { readCodePoints } from '../core/text.js'
import type { Tree, TreeEntry } from './tree.js'

export interface ResolveOptions {
  /** Follows every link on the way, and none out of the tree. Without this, a link is an entry like any other. */
  readonly followsLinks?: boolean
  /** The tool that errors name for listing a folder. */
  readonly listTool?: string
}

const MAX_LINKS = 20
/** Each part costs a lookup, and a committed link can have as many as its author likes. */
const MAX_PARTS_OF_LINKS = 256
const MAX_SIBLINGS = 5000

/** The entry at a normalised path. A path that does not exist is refused, with the nearest one that does. */
export async function resolvePath(
  tree: Tree,
  path: string,
  { followsLinks = false, listTool = 'get_file_tree' }: ResolveOptions = {},
): Promise<TreeEntry> {
  const direct = await tree.findDirectly?.(path)
  if (direct && !(followsLinks && direct.kind === 'link')) return direct

  const missing = (hint: string): Error => new NotFoundError(`"${path}" does not exist in ${tree.label}. ${hint}`)
  const outside = (): Error =>
    new AccessDeniedError(`"${path}" leads through a link to outside ${tree.label}, so it is not read.`, 'path_denied')
  const ahead = path.split('/')
  const trail: TreeEntry[] = []
  let [links, partsOfLinks, isGuess] = [0, 0, false]
  for (let name = ahead.shift(); name !== undefined; name = ahead.shift()) {
    if (name === '' || name === '.') continue
    const folder = trail.at(-1) ?? tree.top
    if (folder.kind !== 'folder') throw missing(`${folder.path} is a ${KIND_NAMES[folder.kind]}, not a folder.`)
    if (name === '..') {
      if (!trail.pop()) throw outside()
      continue
    }
    const { entry, match } = await findByName(tree, folder, name, isGuess)
    if (match === 'undecodable') throw missing('Its name is not UTF-8, so it cannot be opened.')
    if (!entry) {
      const where = folder.path === '' ? 'the top folder' : `the nearest folder, "${folder.path}",`
      throw missing(`See what ${where} holds with ${listTool}.`)
    }
    // The walk goes on past a misspelt name, so that the suggestion is a whole path.
    isGuess ||= match === 'near'
    if (entry.kind !== 'link' || !followsLinks) {
      trail.push(entry)
      continue
    }
    if (isGuess) throw missing(`Did you mean "${[entry.path, ...ahead].join('/')}"?`)
    if (++links > MAX_LINKS) throw missing('Its links go round in a circle.')
    const target = await tree.linkTarget(entry)
    if (target === undefined) throw outside()
    if (target.startsWith('/')) trail.length = 0
    const parts = target.split('/', MAX_PARTS_OF_LINKS + 1)
    partsOfLinks += parts.length
    if (partsOfLinks > MAX_PARTS_OF_LINKS) throw missing(`Its links have more than ${MAX_PARTS_OF_LINKS} parts.`)
    ahead.unshift(...parts)
  }
  const reached = trail.at(-1) ?? tree.top
  if (isGuess) throw missing(`Did you mean "${reached.path}"?`)
  return reached
}

/** A name is also found as listings show it, and with its accents composed differently, since no reader can tell. */
async function findByName(
  tree: Tree,
  folder: TreeEntry,
  name: string,
  isGuess: boolean,
): Promise<{ entry: TreeEntry | undefined; match: 'same' | 'near' | 'undecodable' }> {
  // A suggestion names only what is listed, or it would tell whether an ignored file exists.
  for (const spelling of isGuess ? [] : spellingsOf(name)) {
    // An escape such as <U+002F> must not spell a way to another folder.
    const entry = /[/\0]|^\.\.?$/.test(spelling) ? undefined : await tree.find(folder, spelling)
    if (entry) return { entry, match: 'same' }
  }
  const listed = await tree.list(folder, { depth: 1, limit: MAX_SIBLINGS })
  const siblings = new Map(
    listed.flatMap((entry) => (entry.whyUnlisted ? [] : [[splitPath(entry.path).name, entry] as const])),
  )
  const composed = readCodePoints(name).normalize()
  const alike = [...siblings.keys()].find((sibling) => sibling.normalize() === composed)
  const guess = alike ?? nearest(name, siblings.keys())
  const entry = guess === undefined ? undefined : siblings.get(guess)
  // A name on disk that is listed, and yet not found, lost its bytes when it was decoded.
  return { entry, match: alike === undefined ? 'near' : alike === name && !isGuess ? 'undecodable' : 'same' }
}
