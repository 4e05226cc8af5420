import { type Route, route, withQuery } from '../../clients/gitea.js'
import { formatTime } from '../../core/dates.js'
import { ExternalServiceError, NotFoundError, ValidationError } from '../../core/errors.js'
import type { Blocker, Comment, Issue, IssueKind, IssueQuery, Label, Pull, Release, Review, Reviews } from '../forge.js'
import * as schemas from './discussion-schemas.js'
import { collect } from './pages.js'
import type { RepositoryApi } from './repository-api.js'

export const ISSUE_UNITS = { issues: 'Issues', pulls: 'Pull Requests' } as const
const NOUNS = { issues: 'issues', pulls: 'pull requests', both: 'issues or pull requests' }

export function withIssueQuery(list: Route, query: IssueQuery): Route {
  const { owner, text, type, state, labelSpellings, milestone, since } = query
  const milestones = milestone?.includes(',') ? undefined : milestone
  const updated = since !== undefined && since > 0 ? formatTime(since) : undefined
  return withQuery(list, { owner, q: text, type, state, labels: labelSpellings?.join(','), milestones, since: updated })
}

/** Reads one repository's issues, pull requests and releases. */
export class ApiDiscussions {
  readonly #api: RepositoryApi

  constructor(api: RepositoryApi) {
    this.#api = api
  }

  /** Newest first. It lists only the kinds that this account may read. */
  async *issues({ labelSpellings: [label] = [], ...query }: IssueQuery): AsyncGenerator<Issue> {
    if (query.type) this.#api.requireUnit(ISSUE_UNITS[query.type])
    else this.#api.requireUnit('Issues', 'Pull Requests')
    // This route requires all the labels that it is given, spelled exactly, so it gets one only if that is unambiguous.
    const own = label ? (await this.labels()).filter(({ name }) => name.toLowerCase() === label.toLowerCase()) : []
    const labelSpellings = own.length === 1 ? own.map(({ name }) => name) : []
    // It answers 404 for a name that no account has, such as that of the author of what a deleted account wrote.
    const people = {
      created_by: query.author?.toLowerCase() === 'ghost' ? undefined : query.author,
      assigned_by: query.assignee,
    }
    const ofPeople = people.created_by || people.assigned_by ? withQuery(route`issues`, people) : route`issues`
    const list = withIssueQuery(ofPeople, { ...query, labelSpellings })
    yield* this.#api.eachItem(list, schemas.issues, () => this.#notShown(NOUNS[query.type ?? 'both']))
  }

  /** Whether the unit is on and open to this account. No field of a repository tells that, so the list is requested. */
  async canRead(kind: IssueKind): Promise<boolean> {
    if (this.#api.isSwitchedOff(ISSUE_UNITS[kind])) return false
    return (await this.#api.json(route`issues?type=${kind}&limit=1`, schemas.issues)) !== undefined
  }

  /** The repository's own labels, without those of its organisation. */
  labels(): Promise<Label[]> {
    return collect(this.#api.eachItem(route`labels`, schemas.labels))
  }

  async issue(number: number): Promise<Issue> {
    this.#api.requireUnit('Issues', 'Pull Requests')
    const found = await this.#findIssue(number)
    if (found) return found
    this.#api.requireUnit('Issues')
    const [issues, pulls] = await Promise.all([this.canRead('issues'), this.canRead('pulls')])
    if (!issues) throw this.#notShown(pulls ? NOUNS.issues : NOUNS.both)
    const hint = pulls ? '' : ' It may be a pull request, which Gitea does not show this account.'
    throw this.#noSuchNumber('issue', number, hint)
  }

  /** This route ignores `page`, and sends every comment at once. */
  async comments(number: number): Promise<Comment[]> {
    const found = await this.#api.json(route`issues/${number}/comments`, schemas.comments)
    if (!found) throw this.#notShown(`comments on #${number}`)
    return found
  }

  async pull(number: number): Promise<Pull> {
    this.#api.requireUnit('Pull Requests')
    const found = await this.#api.json(route`pulls/${number}`, schemas.pull)
    if (found) return found
    const other = await this.#findIssue(number)
    if (other?.isPull === false) throw new ValidationError(`number ${number} is an issue. Read it with get_issue.`)
    if (other) throw new NotFoundError(`Gitea serves no reviews or diff for #${number}. get_issue shows its comments.`)
    throw (await this.canRead('pulls')) ? this.#noSuchNumber('pull request', number) : this.#notShown(NOUNS.pulls)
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
    const summaries = await this.#reviewSummaries(number)
    return { given: (await Promise.all(summaries.map(withLineComments))).flat(), awaited: awaitedIn(summaries) }
  }

  async awaitedReviewers(number: number): Promise<string[]> {
    return awaitedIn(await this.#reviewSummaries(number))
  }

  /** None if the repository has dependencies switched off. */
  blockers(number: number): Promise<Blocker[]> {
    return collect(this.#api.eachItem(route`issues/${number}/dependencies`, schemas.blockers))
  }

  milestoneTitle(id: number): Promise<string | undefined> {
    return this.#api.json(route`milestones/${id}`, schemas.milestone)
  }

  /** Finds only those who can be assigned now. */
  async assigneeLogin(id: number): Promise<string | undefined> {
    return (await this.#api.json(route`assignees`, schemas.users))?.find((user) => user.id === id)?.login
  }

  releases(): AsyncIterable<Release> {
    this.#api.requireUnit('Releases')
    return this.#api.eachItem(route`releases`, schemas.releases, () => this.#notShown('releases'))
  }

  async #reviewSummaries(number: number): Promise<schemas.ReviewSummary[]> {
    const summaries = (await this.#api.filteredList(route`pulls/${number}/reviews`, schemas.reviews))?.items
    if (!summaries) throw this.#notShown(`reviews of #${number}`)
    return summaries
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
      `Gitea does not show this account the ${what} of ${this.#api.fullName}. An owner can give it access.`,
    )
  }
}

function awaitedIn(summaries: readonly schemas.ReviewSummary[]): string[] {
  const sent = summaries.filter(({ review, isRequest }) => review || isRequest)
  const latest = new Map(sent.map(({ reviewer, isRequest }) => [reviewer, isRequest]))
  return [...latest].flatMap(([reviewer, isRequest]) => (isRequest ? reviewer : []))
}
