import { type GiteaClient, type Route, route, withQuery } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError, NotFoundError, ValidationError } from '../../core/errors.js'
import type {
  Comment,
  Discussions,
  Issue,
  IssueKind,
  IssueQuery,
  Label,
  Pull,
  Release,
  Review,
  Reviews,
  Wiki,
  WikiPage,
} from '../forge.js'
import { listWiki, readWikiFile, readWikiPage } from './api-wiki.js'
import * as schemas from './discussion-schemas.js'
import { collect } from './pages.js'
import { RepositoryApi } from './repository-api.js'
import { ISSUE_UNITS, type RepositoryUnits, requireUnit } from './units.js'

const NOUNS = { issues: 'issues', pulls: 'pull requests', both: 'issues or pull requests' }

export function withIssueQuery(list: Route, { owner, text, type, state, labelSpellings }: IssueQuery): Route {
  return withQuery(list, { owner, q: text, type, state, labels: labelSpellings?.join(',') })
}

export class ApiDiscussions implements Discussions {
  readonly #api: RepositoryApi
  readonly #repository: RepositoryUnits

  constructor(client: GiteaClient, repository: RepositoryUnits, call: Call) {
    this.#api = new RepositoryApi(client, repository.fullName, call)
    this.#repository = repository
  }

  async *issues({ labelSpellings: [label] = [], ...query }: IssueQuery): AsyncGenerator<Issue> {
    if (query.type) requireUnit(this.#repository, ISSUE_UNITS[query.type])
    else requireUnit(this.#repository, 'Issues', 'Pull Requests')
    // This route requires all the labels that it is given, spelled exactly, so it gets one only if that is unambiguous.
    const own = label ? (await this.labels()).filter(({ name }) => name.toLowerCase() === label.toLowerCase()) : []
    const labelSpellings = own.length === 1 ? own.map(({ name }) => name) : []
    const list = withIssueQuery(route`issues`, { ...query, labelSpellings })
    yield* this.#api.eachItem(list, schemas.issues, () => this.#notShown(NOUNS[query.type ?? 'both']))
  }

  /** Asks for the list itself, since no field of a repository tells which units the bot may read. */
  async shows(kind: IssueKind): Promise<boolean> {
    if (this.#repository.switchedOff?.includes(ISSUE_UNITS[kind])) return false
    return (await this.#api.json(route`issues?type=${kind}&limit=1`, schemas.issues)) !== undefined
  }

  labels(): Promise<Label[]> {
    return collect(this.#api.eachItem(route`labels`, schemas.labels))
  }

  async issue(number: number): Promise<Issue> {
    requireUnit(this.#repository, 'Issues', 'Pull Requests')
    const found = await this.#findIssue(number)
    if (found) return found
    requireUnit(this.#repository, 'Issues')
    const [issues, pulls] = await Promise.all([this.shows('issues'), this.shows('pulls')])
    if (!issues) throw this.#notShown(pulls ? NOUNS.issues : NOUNS.both)
    throw this.#noSuchNumber(
      'issue',
      number,
      pulls ? '' : ' It may be a pull request, which Gitea does not show the bot.',
    )
  }

  /** This route ignores `page`, and sends every comment at once. */
  async comments(number: number): Promise<Comment[]> {
    const found = await this.#api.json(route`issues/${number}/comments`, schemas.comments)
    if (!found) throw this.#notShown(`comments on #${number}`)
    return found
  }

  async pull(number: number): Promise<Pull> {
    requireUnit(this.#repository, 'Pull Requests')
    const found = await this.#api.json(route`pulls/${number}`, schemas.pull)
    if (found) return found
    const other = await this.#findIssue(number)
    if (other?.isPull === false) throw new ValidationError(`number ${number} is an issue. Read it with get_issue.`)
    if (other) throw new NotFoundError(`Gitea serves no reviews or diff for #${number}. get_issue shows its comments.`)
    throw (await this.shows('pulls')) ? this.#noSuchNumber('pull request', number) : this.#notShown(NOUNS.pulls)
  }

  /** Gitea counts and pages other people's pending reviews, and then leaves them out. */
  async reviews(number: number): Promise<Reviews> {
    const withLineComments = async ({ id, hasLineComments, review }: schemas.ReviewSummary): Promise<Review[]> => {
      if (!review) return []
      const path = route`pulls/${number}/reviews/${id}/comments`
      const lineComments = hasLineComments ? await this.#api.json(path, schemas.lineComments) : []
      if (!lineComments) throw new ExternalServiceError('A review was deleted while it was being read.', 'Try again.')
      return [{ ...review, lineComments }]
    }
    const summaries = (await this.#api.filteredList(route`pulls/${number}/reviews`, schemas.reviews))?.items
    if (!summaries) throw this.#notShown(`reviews of #${number}`)
    const sent = summaries.filter(({ review, isRequest }) => review || isRequest)
    const latest = new Map(sent.map(({ reviewer, isRequest }) => [reviewer, isRequest]))
    return {
      given: (await Promise.all(summaries.map(withLineComments))).flat(),
      awaited: [...latest].flatMap(([reviewer, isRequest]) => (isRequest ? reviewer : [])),
    }
  }

  releases(): AsyncIterable<Release> {
    requireUnit(this.#repository, 'Releases')
    return this.#api.eachItem(route`releases`, schemas.releases, () => this.#notShown('releases'))
  }

  wiki(): Promise<Wiki | undefined> {
    return listWiki(this.#wikiApi())
  }

  wikiText(page: WikiPage): Promise<string> {
    return readWikiPage(this.#wikiApi(), page)
  }

  wikiFile(path: string): Promise<string | undefined> {
    return readWikiFile(this.#wikiApi(), encodeURIComponent(path))
  }

  #wikiApi(): RepositoryApi {
    requireUnit(this.#repository, 'Wiki')
    return this.#api
  }

  #findIssue(number: number): Promise<Issue | undefined> {
    return this.#api.json(route`issues/${number}`, schemas.issue)
  }

  #noSuchNumber(what: string, number: number, hint: string = ''): Error {
    return new NotFoundError(
      `${this.#api.fullName} has no ${what} with number ${number}.${hint} list_issues shows those it has.`,
    )
  }

  #notShown(what: string): Error {
    return new NotFoundError(
      `Gitea does not show the bot the ${what} of ${this.#api.fullName}. An owner can give it access.`,
    )
  }
}
