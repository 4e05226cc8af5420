import { LabelFilter } from '../../access/issues/label-filter.js'
import type { GuardedRepository } from '../../access/repositories.js'
import type { IssueKind } from '../../sources/forge.js'
import type { LinkTarget } from './link.js'
import { remarkOnParameters } from './link.js'

/** Gitea's own links carry every filter, and these values stand for none. */
const DEFAULTS = {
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
export async function issueList(type: IssueKind, url: URL, repository: GuardedRepository): Promise<LinkTarget> {
  const given = (name: string): string | undefined => url.searchParams.get(name)?.trim() || undefined
  const discussions = repository.discussions()
  const ids = given('labels')?.split(',').filter(Boolean) ?? []
  const known = ids.length > 0 ? await discussions.labels() : []
  // An id may also be 0 for "no label", negative for "without", or that of an organisation's label.
  const names = ids.flatMap((id) => known.find((label) => String(label.id) === id)?.name ?? [])
  const labels = names.length === ids.length ? names.join(',') || undefined : undefined
  const query = given('q')
  const remarks = remarkOnParameters(url, ['state', 'q', 'archived_labels', ...(labels ? ['labels'] : [])], DEFAULTS)

  const wanted = new LabelFilter(labels ?? '')
  const lookAlikes = known.filter(
    ({ name }) => !names.includes(name) && wanted.lacking([name]).length < wanted.parts.length,
  )
  if (lookAlikes.length > 0) remarks.push(LOOK_ALIKES)

  let state = ['closed', 'all'].find((each) => each === given('state'))
  if (!given('state')) {
    // Where nothing is open, Gitea's page shows what is closed.
    const open = discussions.issues({ type, state: 'open', text: query, labels })
    if ((await open[Symbol.asyncIterator]().next()).done) state = 'all'
  }
  return { tool: 'list_issues', args: { type, state, query, labels }, remarks }
}
