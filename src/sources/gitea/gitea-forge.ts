import { type GiteaClient, route, withQuery } from '../../clients/gitea.js'
import { refuseMissingSecondFactor } from '../../clients/gitea-account.js'
import { Leases } from '../../core/cache.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError } from '../../core/errors.js'
import { Semaphore } from '../../core/pacing.js'
import type { Account, Forge, Issue, IssueQuery } from '../forge.js'
import { ApiDiscussions, withIssueQuery } from './api-discussions.js'
import { account, issues, teams } from './discussion-schemas.js'
import { collect, eachItem } from './pages.js'
import { noneIfInaccessible, RepositoryApi } from './repository-api.js'
import { repositorySearch } from './schemas.js'

/**
 * Gitea sends every issue if it knows none of the labels, so this many in a row without one end the search. A few may
 * only come from an index that lags.
 */
const MAX_UNLABELLED = 20
/** Half of the client's connections, so that slow issues leave room for the files. */
const ISSUE_REQUESTS = 4
const ADDRESS_TERM_MS = 600_000

/** All calls share the public address, and the limit on concurrent requests for issues. */
export function giteaForge(client: GiteaClient): (call: Call) => Forge {
  const addresses = new Leases<string[]>(ADDRESS_TERM_MS, { maxBytes: 2_000_000, sizeOf: (all) => all.join().length })
  const issueRequests = new Semaphore(ISSUE_REQUESTS)
  return (call) => ({
    addresses: () => addresses.get('', call, (shared) => readAddresses(client, shared)),
    withIssueLimit: (work) => issueRequests.run(call.signal, work),
    requireAccount: () => refuseMissingSecondFactor(client, call),
    issues: (query) => searchEverywhere(client, query, call),
    async commentTexts({ repository, number, isPull, commentCount }): Promise<string[]> {
      const discussions = new ApiDiscussions(new RepositoryApi(client, { fullName: repository }, call))
      // Reviews need the Code unit too, and an issue may be deleted at any moment.
      const [comments, reviews] = await Promise.all([
        commentCount > 0 ? discussions.comments(number).catch(noneIfInaccessible) : [],
        isPull ? discussions.reviews(number).then(({ given }) => given, noneIfInaccessible) : [],
      ])
      return [...comments, ...reviews, ...reviews.flatMap(({ lineComments }) => lineComments)].map(({ body }) => body)
    },
    async account(): Promise<Account> {
      const found = await client.json(route`api/v1/user`, account, call)
      if (!found) throw new ExternalServiceError('Gitea does not say whose sign-in this is.', 'Give the name instead.')
      return { login: found.login, teams: () => collect(eachItem(client, route`api/v1/user/teams`, teams, call)) }
    },
    // The API has no route for the content. One byte more than is expected tells another reply from the file.
    attachment: ({ uuid, size }) => client.download(route`attachments/${uuid}`, size + 1, call),
    api: (repository) => new RepositoryApi(client, repository, call),
  })
}

async function* searchEverywhere(client: GiteaClient, query: IssueQuery, call: Call): AsyncGenerator<Issue> {
  const wanted = query.labelSpellings?.map((label) => label.toLowerCase()) ?? []
  const { own } = query
  const roles = { created: own?.author, assigned: own?.assignee, review_requested: own?.reviewer }
  const asked = Object.fromEntries(Object.entries(roles).filter(([, isAsked]) => isAsked))
  const search = route`api/v1/repos/issues/search`
  const list = withIssueQuery(Object.keys(asked).length > 0 ? withQuery(search, asked) : search, query)
  const notFound = (): Error =>
    new ExternalServiceError('Gitea refused to search across repositories.', 'Give owner and repo.')
  let unlabelled = 0
  for await (const issue of eachItem(client, list, issues, call, notFound)) {
    const isWanted = wanted.length === 0 || issue.labels.some((label) => wanted.includes(label.toLowerCase()))
    unlabelled = isWanted ? 0 : unlabelled + 1
    if (isWanted) yield issue
    else if (unlabelled === MAX_UNLABELLED) return
  }
}

/** No route gives Gitea's public address. A repository's link may echo the request's host, so `Link` is read too. */
async function readAddresses(client: GiteaClient, call: Call): Promise<string[]> {
  const found = await client.page(route`api/v1/repos/search?limit=1&page=1`, repositorySearch, call)
  const ofRepositories = found?.value.map(({ info }) => info.url.replace(/[^/]+\/[^/]+$/, '')) ?? []
  const ofPages = /<([^>]*?\/)api\/v1\//.exec(found?.links ?? '')?.[1]
  return [client.publicAddress, ofPages, ...ofRepositories, client.address].filter((address) => address !== undefined)
}
