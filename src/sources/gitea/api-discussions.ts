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
import { ApiWiki } from './api-wiki.js'
import * as schemas from './discussion-schemas.js'
import { collect, eachItem, filteredList } from './pages.js'
import { ISSUE_UNITS, type Place, requireUnit } from './units.js'

const NOUNS = { issues: 'issues', pulls: 'pull requests', both: 'issues or pull requests' }

export function withIssueQuery(list: Route, { owner, text, type, state, labelSpellings }: IssueQuery): Route {
  return withQuery(list, { owner, q: text, type, state, labels: labelSpellings?.join(',') })
}

export class ApiDiscussions implements Discussions {
  readonly #client: GiteaClient
  readonly #place: Place
  readonly #name: readonly string[]
  readonly #call: Call

  constructor(client: GiteaClient, place: Place, call: Call) {
    this.#client = client
    this.#place = place
    this.#name = place.fullName.split('/')
    this.#call = call
  }

  async *issues({ labelSpellings: [label] = [], ...query }: IssueQuery): AsyncGenerator<Issue> {
    if (query.type) requireUnit(this.#place, ISSUE_UNITS[query.type])
    else requireUnit(this.#place, 'Issues', 'Pull Requests')
    // This route wants every label that it is given, in its exact spelling.
    const own = label ? (await this.labels()).filter(({ name }) => name.toLowerCase() === label.toLowerCase()) : []
    const labelSpellings = own.length === 1 ? own.map(({ name }) => name) : []
    const list = withIssueQuery(route`api/v1/repos/${this.#name}/issues`, { ...query, labelSpellings })
    yield* eachItem(this.#client, list, schemas.issues, this.#call, () => this.#closed(NOUNS[query.type ?? 'both']))
  }

  /** No field of a repository tells which units the bot may read. Its own list refuses a kind that is closed. */
  async shows(kind: IssueKind): Promise<boolean> {
    if (this.#place.switchedOff?.includes(ISSUE_UNITS[kind])) return false
    const list = route`api/v1/repos/${this.#name}/issues?type=${kind}&limit=1`
    return (await this.#client.json(list, schemas.issues, this.#call)) !== undefined
  }

  labels(): Promise<Label[]> {
    return collect(eachItem(this.#client, route`api/v1/repos/${this.#name}/labels`, schemas.labels, this.#call))
  }

  async issue(number: number): Promise<Issue> {
    requireUnit(this.#place, 'Issues', 'Pull Requests')
    const found = await this.#findIssue(number)
    if (found) return found
    requireUnit(this.#place, 'Issues')
    const [issues, pulls] = await Promise.all([this.shows('issues'), this.shows('pulls')])
    if (!issues) throw this.#closed(pulls ? NOUNS.issues : NOUNS.both)
    throw this.#unknown('issue', number, pulls ? '' : ' It may be a pull request, which Gitea does not show the bot.')
  }

  /** This route ignores `page`, and sends them all. */
  async comments(number: number): Promise<Comment[]> {
    const path = route`api/v1/repos/${this.#name}/issues/${number}/comments`
    const found = await this.#client.json(path, schemas.comments, this.#call)
    if (!found) throw this.#closed(`comments on #${number}`)
    return found
  }

  async pull(number: number): Promise<Pull> {
    requireUnit(this.#place, 'Pull Requests')
    const found = await this.#client.json(route`api/v1/repos/${this.#name}/pulls/${number}`, schemas.pull, this.#call)
    if (found) return found
    const other = await this.#findIssue(number)
    if (other?.isPull === false) throw new ValidationError(`number ${number} is an issue. Read it with get_issue.`)
    if (other) throw new NotFoundError(`Gitea serves no reviews or diff for #${number}. get_issue shows its comments.`)
    throw (await this.shows('pulls')) ? this.#unknown('pull request', number) : this.#closed(NOUNS.pulls)
  }

  /** Gitea counts and pages other people's pending reviews, and then leaves them out. */
  async reviews(number: number): Promise<Reviews> {
    const list = route`api/v1/repos/${this.#name}/pulls/${number}/reviews`
    const complete = async ({ id, hasLineComments, review }: schemas.ReviewHead): Promise<Review[]> => {
      if (!review) return []
      const path = route`api/v1/repos/${this.#name}/pulls/${number}/reviews/${id}/comments`
      const lineComments = hasLineComments ? await this.#client.json(path, schemas.lineComments, this.#call) : []
      if (!lineComments) throw new ExternalServiceError('A review was deleted while it was being read. Try again.')
      return [{ ...review, lineComments }]
    }
    const heads = (await filteredList(this.#client, list, schemas.reviews, this.#call))?.items
    if (!heads) throw this.#closed(`reviews of #${number}`)
    const sent = heads.filter(({ review, isRequest }) => review || isRequest)
    const latest = new Map(sent.map(({ reviewer, isRequest }) => [reviewer, isRequest]))
    return {
      given: (await Promise.all(heads.map(complete))).flat(),
      awaited: [...latest].flatMap(([reviewer, isRequest]) => (isRequest ? reviewer : [])),
    }
  }

  releases(): AsyncIterable<Release> {
    requireUnit(this.#place, 'Releases')
    const list = route`api/v1/repos/${this.#name}/releases`
    return eachItem(this.#client, list, schemas.releases, this.#call, () => this.#closed('releases'))
  }

  wiki(): Promise<Wiki | undefined> {
    return this.#wiki().list()
  }

  wikiText(page: WikiPage): Promise<string> {
    return this.#wiki().text(page)
  }

  wikiFile(path: string): Promise<string | undefined> {
    return this.#wiki().file(path)
  }

  #wiki(): ApiWiki {
    requireUnit(this.#place, 'Wiki')
    return new ApiWiki(this.#client, this.#name, this.#call)
  }

  #findIssue(number: number): Promise<Issue | undefined> {
    return this.#client.json(route`api/v1/repos/${this.#name}/issues/${number}`, schemas.issue, this.#call)
  }

  #unknown(what: string, number: number, doubt: string = ''): Error {
    return new NotFoundError(
      `${this.#place.fullName} has no ${what} with number ${number}.${doubt} list_issues shows those it has.`,
    )
  }

  #closed(what: string): Error {
    return new NotFoundError(
      `Gitea does not show the bot the ${what} of ${this.#place.fullName}. An owner can give it access.`,
    )
  }
}
