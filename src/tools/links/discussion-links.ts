import type { GuardedDiscussions } from '../../access/discussions.js'
import type { GuardedRepository } from '../../access/repositories.js'
import { formatTime } from '../../core/dates.js'
import { NotFoundError } from '../../core/errors.js'
import type { Link } from '../../core/links.js'
import { decodePart } from '../../core/links.js'
import { oneLine } from '../../core/text.js'
import type { Comment, Issue, Release } from '../../sources/forge.js'
import { withoutPatchEnding } from './code-links.js'
import { issueList } from './issue-list-links.js'
import type { LinkTarget } from './link.js'
import { numberIn, remarkOnParameters, unknownPage } from './link.js'

const COMMITS = /^([0-9a-f]{7,64})(?:\.\.([0-9a-f]{7,64}))?$/
/** These change only how a diff is laid out. */
const LAYOUT = ['style', 'show-outdated']
const DEFAULTS = { whitespace: ['show-all'], page: ['1'] }

export async function issueOrPull({ section, parts, url }: Link, repository: GuardedRepository): Promise<LinkTarget> {
  const [first, ...tab] = parts
  if (first === undefined) return issueList(section === 'pulls' ? 'pulls' : 'issues', url, repository)
  const discussions = repository.discussions()
  // The two share their numbers, and Gitea leads from either address to the right one.
  const issue = await discussions.issue(numberIn(withoutPatchEnding(first)))
  if (!issue.isPull && tab.length > 0) throw unknownPage()
  const target = issue.isPull ? pullTab(issue, tab) : { tool: 'get_issue', args: { number: issue.number } }
  return withRemarks(target, url, LAYOUT, await remarkOnAnchor(url.hash.slice(1), issue, discussions))
}

function pullTab({ number }: Issue, [tab, commits, ...others]: readonly string[]): LinkTarget {
  if (others.length > 0 || (tab !== undefined && tab !== 'files' && tab !== 'commits')) throw unknownPage()
  if (commits === undefined) return { tool: 'get_pull_request', args: { number } }
  const [, from, to] = COMMITS.exec(commits) ?? []
  if (!from || (to && tab === 'commits')) throw unknownPage()
  if (!to && tab === 'files') return { tool: 'get_pull_request', args: { number, head: from } }
  const remarks = [
    `The comments of pull request #${number} are not shown; get_pull_request has them, and tells whether these commits belong to it.`,
  ]
  if (!to) return { tool: 'get_commit', args: { ref: from }, remarks }
  return { tool: 'compare_refs', args: { base: from, head: to, direct: true }, remarks }
}

async function remarkOnAnchor(anchor: string, issue: Issue, discussions: GuardedDiscussions): Promise<string[]> {
  if (anchor.startsWith('diff-')) return ['The link points at one file. All are shown.']
  if (anchor.startsWith('event-'))
    return ['The link points at an event, such as a change of label. Those are not shown.']
  if (!anchor.startsWith('issuecomment-')) return []
  const isMeant = (comment: Comment): boolean => comment.anchor === anchor
  let meant = (await discussions.comments(issue.number)).find(isMeant)
  if (!meant && issue.isPull) {
    const { given } = await (await discussions.pull(issue.number)).reviews()
    meant = given.flatMap((review): Comment[] => [review, ...review.lineComments]).find(isMeant)
  }
  if (!meant) return ['The link points at a comment that is not among these: it was deleted, or is an event.']
  return [
    oneLine(
      `The link points at what ${meant.author} wrote at ${formatTime(meant.time)}. All comments are shown, from the first.`,
    ),
  ]
}

export async function release(
  { parts: [first, ...others], url }: Link,
  repository: GuardedRepository,
): Promise<LinkTarget> {
  const open = (tag: string | undefined, ...remarks: string[]): LinkTarget =>
    withRemarks({ tool: 'list_releases', args: { tag } }, url, [], remarks)
  if (first === undefined) return open(undefined)
  if (first === 'tag' && others.length > 0) return open(others.join('/'))
  if (first === 'latest' && others.length === 0) return open((await findRelease(undefined, repository)).tag)
  if (first !== 'download' || others.length < 2) throw unknownPage()
  const file = others.at(-1)
  const { tag, assets } = await findRelease(others.slice(0, -1).join('/'), repository)
  if (!assets.some(({ name }) => name === file))
    throw new NotFoundError(oneLine(`The release ${tag} has no file "${file}". list_releases shows those it has.`))
  return open(tag, oneLine(`The link is to the file "${file}", whose content cannot be read. This is its release.`))
}

/** No tag means the latest release. So does "latest", unless a release has that tag. */
async function findRelease(tag: string | undefined, repository: GuardedRepository): Promise<Release> {
  let latest: Release | undefined
  for await (const found of repository.discussions().releases()) {
    if (tag === undefined ? !found.stage : found.tag === tag) return found
    if (!found.stage) latest ??= found
  }
  if (latest && tag === 'latest') return latest
  const lack =
    tag === undefined ? 'no latest release: drafts and pre-releases do not count' : `no release with the tag "${tag}"`
  throw new NotFoundError(oneLine(`${repository.info.fullName} has ${lack}. list_releases shows what it has.`))
}

export async function wikiPage({ parts, url }: Link, repository: GuardedRepository): Promise<LinkTarget> {
  const action = url.searchParams.get('action')
  const [first] = parts
  if (action === '_pages' || first === '_pages') return { tool: 'get_wiki_page' }
  const isOfCommit = (first === 'commit' || first === 'blob_excerpt') && /^[0-9a-f]{7,64}(\.|$)/.test(parts[1] ?? '')
  if (action === '_new' || isOfCommit) throw unknownPage()
  const remarks =
    action === '_revision' ? ["The link is to the page's history, which cannot be read. This is its text now."] : []
  const open = (title: string | undefined): LinkTarget =>
    withRemarks({ tool: 'get_wiki_page', args: { title } }, url, ['action'], remarks)
  if (first === undefined) {
    const hasHome = (await repository.discussions().wiki())?.pages.some(({ title }) => title === 'Home')
    return hasHome ? open('Home') : { tool: 'get_wiki_page' }
  }
  const count = parts.length - Number(first === 'raw' && parts.length > 1)
  const slug = url.pathname.split('/').filter(Boolean).slice(-count).join('/')
  if (slug.endsWith('.md')) return open(decodePart(slug))
  // A dash stands for a blank, unless the name ends in ".-". A plus always does.
  const spelled = slug.endsWith('.-') ? slug.slice(0, -2) : slug.replaceAll('-', ' ')
  return open(decodePart(spelled.replaceAll('+', ' ')))
}

function withRemarks(target: LinkTarget, url: URL, handled: readonly string[], more: readonly string[]): LinkTarget {
  const remarks = [...(target.remarks ?? []), ...remarkOnParameters(url, handled, DEFAULTS), ...more]
  return { ...target, remarks }
}
