import { type GiteaClient, route } from '../../clients/gitea.js'
import { refuseMissingSecondFactor } from '../../clients/gitea-account.js'
import { isRouteRefused } from '../../clients/gitea-replies.js'
import type { Leases } from '../../core/cache.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError, NotFoundError } from '../../core/errors.js'
import type { Semaphore } from '../../core/pacing.js'
import type { Forge, Issue, IssueQuery } from '../forge.js'
import { ApiActions } from './api-actions.js'
import { ApiDiscussions, withIssueQuery } from './api-discussions.js'
import { issues } from './discussion-schemas.js'
import { eachItem } from './pages.js'
import { repositorySearch } from './schemas.js'

/** Gitea sends every issue if it knows none of the labels. Fewer in a row may come from an index that lags. */
const MAX_UNLABELLED = 20

export function giteaForge(client: GiteaClient, addresses: Leases<string[]>, issueSlots: Semaphore, call: Call): Forge {
  return {
    addresses: () => addresses.get('', call, (shared) => readAddresses(client, shared)),
    inTurn: (work) => issueSlots.run(call.signal, work),
    requireAccount: () => refuseMissingSecondFactor(client, call),
    issues: (query) => searchEverywhere(client, query, call),
    async talkOn({ repository, number, isPull, commentCount }): Promise<string[]> {
      const discussions = new ApiDiscussions(client, { fullName: repository }, call)
      const [comments, reviews] = await Promise.all([
        commentCount > 0 ? discussions.comments(number).catch(noneIfClosed) : [],
        isPull ? discussions.reviews(number).then(({ given }) => given, noneIfClosed) : [],
      ])
      return [...comments, ...reviews, ...reviews.flatMap(({ lineComments }) => lineComments)].map(({ body }) => body)
    },
    discussions: (repository) => new ApiDiscussions(client, repository, call),
    actions: (repository) => new ApiActions(client, repository, call),
  }
}

async function* searchEverywhere(client: GiteaClient, query: IssueQuery, call: Call): AsyncGenerator<Issue> {
  const wanted = query.labelSpellings?.map((label) => label.toLowerCase()) ?? []
  const list = withIssueQuery(route`api/v1/repos/issues/search`, query)
  const absent = (): Error =>
    new ExternalServiceError('Gitea refused to search across repositories. Give owner and repo.')
  let unlabelled = 0
  for await (const issue of eachItem(client, list, issues, call, absent)) {
    const isWanted = wanted.length === 0 || issue.labels.some((label) => wanted.includes(label.toLowerCase()))
    unlabelled = isWanted ? 0 : unlabelled + 1
    if (isWanted) yield issue
    else if (unlabelled === MAX_UNLABELLED) return
  }
}

/** Reviews take the Code unit too, and an issue may be deleted at any moment. */
function noneIfClosed(error: unknown): [] {
  if (isRouteRefused(error) || error instanceof NotFoundError) return []
  throw error
}

/** No route tells the public address. A repository's own link may echo the host that was asked, so `Link` is read too. */
async function readAddresses(client: GiteaClient, call: Call): Promise<string[]> {
  const found = await client.page(route`api/v1/repos/search?limit=1&page=1`, repositorySearch, call)
  const ofRepositories = found?.value.map(({ info }) => info.url.replace(/[^/]+\/[^/]+$/, '')) ?? []
  const ofPages = /<([^>]*?\/)api\/v1\//.exec(found?.links ?? '')?.[1]
  return [ofPages, ...ofRepositories, client.address].filter((address) => address !== undefined)
}
