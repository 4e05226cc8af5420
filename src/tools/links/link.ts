import { ValidationError } from '../../core/errors.js'
import type { RepositoryName } from '../../sources/contract.js'
import { owner, repo } from '../arguments.js'

/** A web link into one repository, taken apart. */
export interface Link {
  readonly name: RepositoryName
  /** The part of the path after the repository, such as `src`. Empty for its front page. */
  readonly section: string
  /** The parts after that, decoded. */
  readonly parts: readonly string[]
  readonly url: URL
}

/** A tool, and its arguments beside owner and repo. */
export interface Target {
  readonly tool: string
  readonly args?: Record<string, unknown>
  /** What the link asks for and the tool does not give. */
  readonly remarks?: readonly string[]
}

export function unknownPage(): ValidationError {
  return new ValidationError(
    'That link is not to a page that can be read. Links to a repository, folder, file, commit, comparison, issue, ' +
      'pull request, release, wiki page or CI run can.',
  )
}

/** Only takes text apart: no link is ever requested. */
export function parseLink(text: string, addresses: readonly string[]): Link {
  const url = URL.parse(text.trim())
  if (!url || !/^https?:$/.test(url.protocol))
    throw new ValidationError('That is not a web link. Give it whole, from https:// on.')
  // One host may serve Gitea both with and without a sub-path.
  const [prefix] = addresses
    .flatMap((address) => URL.parse(address) ?? [])
    .filter(({ host, pathname }) => host === url.host && `${url.pathname}/`.startsWith(pathname))
    .map(({ pathname }) => pathname)
    .sort((left, right) => right.length - left.length)
  if (prefix === undefined) {
    throw new ValidationError(
      'That link does not lead to the Gitea behind this gateway, and no other address is opened.',
    )
  }
  const [first, second, section = '', ...parts] = url.pathname
    .slice(prefix.length)
    .split('/')
    .filter(Boolean)
    .map(decodePart)
  const name = { owner: owner.safeParse(first).data, repo: repo.safeParse(second?.replace(/\.git$/, '')).data }
  if (!name.owner || !name.repo) throw unknownPage()
  return { name: { owner: name.owner, repo: name.repo }, section, parts, url }
}

/** A lone percent sign, as in a link typed by hand, stands for itself. */
export function decodePart(part: string): string {
  try {
    return decodeURIComponent(part)
  } catch {
    return part
  }
}

export function numberIn(part: string | undefined): number {
  if (!/^\d{1,15}$/.test(part ?? '')) throw unknownPage()
  return Number(part)
}
