import { AccessDeniedError, fallBackTo, NotFoundError, ValidationError } from '../../core/errors.js'
import { memoize } from '../../core/memoize.js'
import { inBatches, mergeSorted } from '../../core/streams.js'
import type { Policy } from '../../policy/guards.js'
import { IssueMatcher } from '../../search/issues/issue-matcher.js'
import { newestFirst } from '../../search/issues/rank-issues.js'
import type { Account, Forge, Issue, IssueKind, IssueQuery } from '../../sources/forge.js'
import { ApiDiscussions } from '../../sources/gitea/api-discussions.js'
import type { RepositoryInfo } from '../../sources/repository-info.js'

/** Up to this many repositories are asked one by one from the start. */
const FEW_REPOSITORIES = 5
/** With more repositories than this, asking each one in turn is too slow to fall back on. */
const MAX_ASKED_ONE_BY_ONE = 250
/** How many unreadable issues a search may skip. Each readable repository adds two more. */
const BASE_SKIP_BUDGET = 100
/** Access is checked for this many issues at once, which is half of Gitea's page. */
const BATCH_SIZE = 25

const CUT_SHORT =
  'Older issues were not read, as there are too many repositories. list_issues with owner and repo reads them.'

/**
 * The issues and pull requests of some repositories, as far as the forge opens them to this account. Gitea's search across
 * repositories ignores units, so access to each repository and kind is checked before its issues are used.
 */
export class ReadableIssues {
  /** Sentences that tell the caller what was not read. */
  readonly warnings = new Set<string>()
  readonly matcher: IssueMatcher
  readonly #repositories: ReadonlyMap<string, RepositoryInfo>
  readonly #forge: Forge
  readonly #policy: Policy
  readonly #canRead = memoize(
    (info: RepositoryInfo, kind: IssueKind) => this.#forge.withIssueLimit(() => this.#discussions(info).canRead(kind)),
    (info, kind) => `${kind} ${info.fullName}`,
  )
  readonly #checkAccount = memoize(() => this.#forge.requireAccount())

  /** The policy must already have allowed the `repositories`. */
  constructor(repositories: readonly RepositoryInfo[], forge: Forge, policy: Policy) {
    this.#repositories = new Map(repositories.map((info) => [info.fullName, info]))
    this.#forge = forge
    this.#policy = policy
    this.matcher = new IssueMatcher(
      (issue) => this.#forge.withIssueLimit(() => forge.commentTexts(issue)),
      policy.redactor.searchable,
    )
  }

  /** Newest first. The forge searches unredacted text, so a hit counts only if the caller may see its words. */
  async *list(query: IssueQuery): AsyncGenerator<Issue> {
    // An issue can come twice: a new one shifts the pages, and a change of route starts from the top.
    const listed = new Set<number>()
    for await (const issue of this.#fromForge(query)) {
      if (listed.has(issue.id)) continue
      listed.add(issue.id)
      if (!query.text || (await this.matcher.matchesWithComments(issue, query.text))) yield issue
    }
  }

  /** The repositories' own label names, if that takes few requests. They must not be shown to the caller. */
  async labelNames(): Promise<string[]> {
    if (this.#repositories.size > FEW_REPOSITORIES) return []
    const lists = [...this.#repositories.values()].map(async (info) => {
      const isOpen = (await this.#canRead(info, 'issues')) || (await this.#canRead(info, 'pulls'))
      return isOpen ? this.#forge.withIssueLimit(() => this.#discussions(info).labels()) : []
    })
    return (await Promise.all(lists)).flat().map(({ name }) => name)
  }

  /** The person who signed in. */
  async me(): Promise<Account> {
    if (this.#policy.call.identity.isPerson) return this.#forge.account()
    throw new ValidationError(
      '"me" is the person who signed in, but this connection uses a key. Give their name in Gitea.',
    )
  }

  /** `undefined` if Gitea does not show this account the reviews. */
  awaitedReviewers({ repository, number }: Issue): Promise<string[] | undefined> {
    const discussions = new ApiDiscussions(this.#forge.api({ fullName: repository }))
    return this.#forge
      .withIssueLimit(() => discussions.awaitedReviewers(number))
      .catch(fallBackTo(undefined, NotFoundError, AccessDeniedError))
  }

  async *#fromForge(query: IssueQuery): AsyncGenerator<Issue> {
    const { size } = this.#repositories
    if (size === 0) return
    // The search across repositories cannot filter by other people, but only it knows an organisation's labels.
    const isByOthers = (query.author || query.assignee) && !Object.values(query.own ?? {}).includes(true)
    if (size > (isByOthers ? MAX_ASKED_ONE_BY_ONE : FEW_REPOSITORIES) || query.labelSpellings) {
      if (yield* this.#acrossRepositories(query)) return
      if (size > MAX_ASKED_ONE_BY_ONE) return void this.warnings.add(CUT_SHORT)
    }
    const streams = [...this.#repositories.values()].map((info) => this.#ofRepository(info, query))
    yield* mergeSorted(streams, newestFirst)
  }

  /** Returns false if it gave up after too many issues that the caller may not read. */
  async *#acrossRepositories(query: IssueQuery): AsyncGenerator<Issue, boolean> {
    const owners = new Set([...this.#repositories.keys()].map((name) => name.split('/')[0]))
    const found = this.#forge.issues({ ...query, owner: owners.size === 1 ? [...owners][0] : undefined })
    let skipBudget = BASE_SKIP_BUDGET + 2 * Math.min(this.#repositories.size, MAX_ASKED_ONE_BY_ONE)
    for await (const batch of inBatches(this.#limited(found), BATCH_SIZE)) {
      const isReadable = await Promise.all(batch.map((issue) => this.#isReadable(issue)))
      const readable = batch.filter((_, at) => isReadable[at])
      yield* readable
      // Each readable issue allows one more unreadable issue to be skipped.
      skipBudget += readable.length - (batch.length - readable.length)
      if (skipBudget < BATCH_SIZE) return false
    }
    return true
  }

  async *#ofRepository(info: RepositoryInfo, query: IssueQuery): AsyncGenerator<Issue> {
    try {
      for await (const issue of this.#limited(this.#discussions(info).issues(query))) {
        // A repository that was renamed a moment ago answers under its new name.
        if (this.#policy.allowsRepository(issue.repository)) yield issue
      }
    } catch (error) {
      // The unit is off, or closed to this account.
      if (!(error instanceof NotFoundError)) throw error
      await this.#checkAccount()
    }
  }

  async #isReadable({ repository, isPull }: Issue): Promise<boolean> {
    const info = this.#repositories.get(repository)
    if (!info) return false
    const canRead = await this.#canRead(info, isPull ? 'pulls' : 'issues')
    if (!canRead) await this.#checkAccount()
    return canRead
  }

  #discussions(info: RepositoryInfo): ApiDiscussions {
    return new ApiDiscussions(this.#forge.api(info))
  }

  #limited(stream: AsyncIterable<Issue>): AsyncIterable<Issue> {
    const iterator = stream[Symbol.asyncIterator]()
    return { [Symbol.asyncIterator]: () => ({ next: () => this.#forge.withIssueLimit(() => iterator.next()) }) }
  }
}
