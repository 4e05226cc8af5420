import type { GuardedRepository } from '../../access/repositories.js'
import { ValidationError } from '../../core/errors.js'
import type { Link, RefAndPath } from '../../core/links.js'
import { splitRefAndPath } from '../../core/links.js'
import { filepath } from '../arguments.js'
import type { LinkTarget } from './link.js'
import { remarkOnParameters, unknownPage } from './link.js'

export async function fileOrFolder(link: Link, repository: GuardedRepository): Promise<LinkTarget> {
  const { ref, path } = await findRefAndPath(link, repository)
  const isFolder = path === '' || (await (await repository.requireTree(ref)).stat(path)).kind === 'folder'
  if (isFolder) return { tool: 'get_file_tree', args: { ref, path: path || undefined } }
  return { tool: 'get_file_contents', args: { ref, filepath: path, ...markedLines(link) } }
}

export async function blame(link: Link, repository: GuardedRepository): Promise<LinkTarget> {
  const { ref, path } = await findRefAndPath(link, repository)
  return { tool: 'get_blame', args: { ref, filepath: path, ...markedLines(link) } }
}

export async function commitList(link: Link, repository: GuardedRepository): Promise<LinkTarget> {
  const { ref, path } = await findRefAndPath(link, repository)
  if (path === 'search')
    throw new ValidationError('That link searches commit messages, which no tool does. Use list_commits.')
  return { tool: 'list_commits', args: { ref, path: path || undefined } }
}

export function commit({ parts: [id, ...path] }: Link): LinkTarget {
  if (!id) throw unknownPage()
  return { tool: 'get_commit', args: { ref: withoutPatchEnding(id), path: path.join('/') || undefined } }
}

/** `A...B` diffs from the merge base, and `A..B` straight from A. */
export async function comparison({ parts, name }: Link, repository: GuardedRepository): Promise<LinkTarget> {
  const { fullName, defaultBranch, targetBranch = defaultBranch } = repository.info
  const written = parts.join('/')
  const refs = await repository.refs(withoutPatchEnding(written).split(/\.{2,3}|:/))
  const endsInRef = refs.some(({ name }) => name === written.split(/\.{2,3}|:/).at(-1))
  const range = endsInRef ? written : withoutPatchEnding(written)
  const sides = range.split(/\.{2,3}/)
  if (range === '' || sides.length > 2) throw unknownPage()
  const [head, base] = sides.reverse().map((side) => {
    const [ref, holder] = side.split(':').reverse()
    const isHere = [undefined, name.owner.toLowerCase(), fullName.toLowerCase()].includes(holder?.toLowerCase())
    if (!isHere) throw new ValidationError('That link compares with a fork. Open its pull request instead.')
    // Gitea's page prefers a branch to a tag of the same name, and git the tag.
    const isAmbiguous = refs.filter((known) => known.name === ref).length > 1
    return isAmbiguous ? `refs/heads/${ref}` : ref
  })
  const direct = (sides.length === 2 && !range.includes('...')) || undefined
  return {
    tool: 'compare_refs',
    args: { base: base || `refs/heads/${targetBranch}`, head: head || `refs/heads/${defaultBranch}`, direct },
  }
}

export function withoutPatchEnding(part: string): string {
  return part.replace(/\.(diff|patch)$/, '')
}

async function findRefAndPath({ parts }: Link, repository: GuardedRepository): Promise<RefAndPath> {
  const kind = ['branch', 'tag', 'commit'].find((each) => each === parts[0])
  const rest = kind ? parts.slice(1) : parts
  if (kind && rest.length === 0) throw unknownPage()
  // Older links name no kind, and Gitea then tries the branches first.
  const split = async (): Promise<RefAndPath> => {
    const refs = await repository.refs(rest.slice(0, 1))
    const known = (kind ? [] : ['branch', 'tag'])
      .map((each) => splitRefAndPath(rest, each, refs))
      .find(({ isGuess }) => !isGuess)
    return known ?? splitRefAndPath(rest, kind, refs)
  }
  let found = await split()
  // Asking for an unknown ref renews the list of refs, and otherwise gives the right error.
  if (found.isGuess)
    await repository.requireTree(found.ref).catch(async (error) => {
      found = await split()
      if (found.isGuess) throw error
    })
  return { ref: found.ref, path: pathOf(found.path) }
}

function pathOf(text: string): string {
  const { data } = filepath.safeParse(text)
  if (data === undefined) throw unknownPage()
  return data
}

function markedLines({ url }: Link): { start_line?: number; end_line?: number } {
  const [, from, to = from] = /^#[Ln]([1-9]\d{0,8})(?:C\d+)?(?:-[Ln]?([1-9]\d{0,8}))?/.exec(url.hash) ?? []
  return from ? { start_line: Math.min(Number(from), Number(to)), end_line: Math.max(Number(from), Number(to)) } : {}
}

/** Parameters that change only how a page looks, or fill in a form on it. */
const COSMETIC = ['display', 'style', 'lang', 'tab', 'expand', 'quick_pull', 'title', 'body', 'template', 'raw']

/** No code tool takes a link's parameters, so the caller is told which of them were not applied. */
export function remarkOnQuery({ url }: Link): readonly string[] {
  const remarks = remarkOnParameters(url, COSMETIC, { page: ['1'], whitespace: ['show-all'] })
  return url.hash.startsWith('#diff-') ? [...remarks, 'The link points at one file. All are shown.'] : remarks
}
