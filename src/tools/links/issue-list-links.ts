import type { GuardedDiscussions } from '../../access/discussions.js'
import { LabelFilter } from '../../access/issues/label-filter.js'
import type { GuardedRepository } from '../../access/repositories.js'
import { NotFoundError } from '../../core/errors.js'
import type { Link } from '../../core/links.js'
import type { IssueKind } from '../../sources/forge.js'
import { type LinkTarget, numberIn, remarkOnParameters, unknownPage } from './link.js'

const OWN_ROLES = new Map([
  ['assigned', 'assignee'],
  ['created_by', 'author'],
  ['review_requested', 'reviewer'],
])

/** Gitea's own links carry every filter, and these values stand for none. */
const LIST_DEFAULTS = {
  type: ['all', 'your_repositories'],
  sort: ['latest', 'newest'],
  page: ['1'],
  milestone: ['0'],
  project: ['0'],
  assignee: ['0'],
  poster: ['0'],
}

const LOOK_ALIKES =
  "Another label differs from the link's only in letter case or a comma. Its issues are listed too, unlike on Gitea's page."

/** A link to a repository's issues or pull requests, with the filters that `list_issues` has. */
export async function issueList(
  type: IssueKind | undefined,
  url: URL,
  repository: GuardedRepository,
): Promise<LinkTarget> {
  const given = (name: string): string | undefined => url.searchParams.get(name)?.trim() || undefined
  const discussions = repository.discussions()
  const ids = given('labels')?.split(',').filter(Boolean) ?? []
  const known = ids.length > 0 ? await discussions.labels() : []
  // An id may also be 0 for "no label", negative for "without", or that of an organisation's label.
  const names = ids.flatMap((id) => known.find((label) => String(label.id) === id)?.name ?? [])
  const labels = names.length === ids.length ? names.join(',') || undefined : undefined
  const query = given('q')
  const { fields, applied } = await fieldsOf(given, type, discussions)
  const remarks = remarkOnParameters(
    url,
    ['state', 'q', 'archived_labels', ...applied, ...(labels ? ['labels'] : [])],
    LIST_DEFAULTS,
  )

  const wanted = new LabelFilter(labels ?? '')
  const lookAlikes = known.filter(
    ({ name }) => !names.includes(name) && wanted.lacking([name]).length < wanted.parts.length,
  )
  if (lookAlikes.length > 0) remarks.push(LOOK_ALIKES)

  let state = ['closed', 'all'].find((each) => each === given('state'))
  if (!given('state')) {
    // Where nothing is open, Gitea's page shows what is closed.
    const open = discussions.issues({ type, state: 'open', text: query, labels, ...fields })
    if ((await open[Symbol.asyncIterator]().next()).done) state = 'all'
  }
  return { tool: 'list_issues', args: { type, state, query, labels, ...fields }, remarks }
}

/** A milestone's own page, which lists its issues and pull requests. */
export async function milestonePage(
  { parts: [id, ...others], url }: Link,
  repository: GuardedRepository,
): Promise<LinkTarget> {
  if (others.length > 0) throw unknownPage()
  const filtered = new URL(url)
  filtered.searchParams.set('milestone', String(numberIn(id)))
  const target = await issueList(undefined, filtered, repository)
  if (target.args?.milestone) return target
  throw new NotFoundError(`Gitea shows no milestone ${id} of ${repository.info.fullName}.`)
}

/** A link names a milestone or an assignee by id. A negative one stands for "none" or "any", which no filter has. */
async function fieldsOf(
  given: (name: string) => string | undefined,
  type: IssueKind | undefined,
  discussions: GuardedDiscussions,
): Promise<{ fields: Record<string, string>; applied: string[] }> {
  const idIn = (name: string): number => Number(/^\d{1,15}$/.exec(given(name) ?? '')?.[0] ?? 0)
  const role = discussions.isSignedIn ? OWN_ROLES.get(given('type') ?? '') : undefined
  const candidates = [
    ['milestone', 'milestone', idIn('milestone') > 0 && (await discussions.milestoneTitle(idIn('milestone')))],
    ['assignee', 'assignee', idIn('assignee') > 0 && (await discussions.assigneeLogin(idIn('assignee')))],
    ['poster', 'author', !/^(-?\d*|me)$/i.test(given('poster') ?? '') && given('poster')],
    ['type', role, (role !== 'reviewer' || type === 'pulls') && 'me'],
  ] as const
  const [fields, applied]: [Record<string, string>, string[]] = [{}, []]
  for (const [parameter, field, value] of candidates) {
    if (!field || !value || field in fields) continue
    fields[field] = value
    applied.push(parameter)
  }
  return { fields, applied }
}
