import { NotFoundError } from '../../core/errors.js'
import { memoize } from '../../core/memoize.js'
import { inBatches, mergeSorted } from '../../core/streams.js'
import type { Policy } from '../../policy/guards.js'
import { IssueMatcher } from '../../search/issues/issue-matcher.js'
import { newestFirst } from '../../search/issues/rank-issues.js'
import type { Forge, Issue, IssueKind, IssueQuery } from '../../sources/forge.js'
import { ApiDiscussions } from '../../sources/gitea/api-discussions.js'
import type { RepositoryInfo } from '../../sources/repository-info.js'

/** Up to this many repositories are asked one by one from the start. */
const FEW_REPOSITORIES = 5
/** Beyond this many, asking one by one is no way out. */
const MAX_ASKED_ONE_BY_ONE = 250
/** How many issues that are closed to the caller are read past, beside two for each open repository. */
const CLOSED_ISSUES_PASSED = 100
/** Half a page. The units of these are proven together. */
const BATCH_SIZE = 25

const CUT_SHORT =
  'Older issues were not read, as there are too many repositories. list_issues with owner and repo reads them.'

/**
 * The issues and pull requests of some repositories, as far as the forge opens them to the bot. Gitea's search across
 * repositories ignores units, so each repository and kind is proven before an issue of it is even looked at.
 */
export class ReadableIssues {
  /** What was not read, in sentences for the caller. */
  readonly gaps = new Set<string>()
  readonly matcher: IssueMatcher
  readonly #repositories: ReadonlyMap<string, RepositoryInfo>
  readonly #forge: Forge
  readonly #policy: Policy
  readonly #shows = memoize(
    (info: RepositoryInfo, kind: IssueKind) => this.#forge.inTurn(() => this.#discussions(info).shows(kind)),
    (info, kind) => `${kind} ${info.fullName}`,
  )
  readonly #checkAccount = memoize(() => this.#forge.requireAccount())

  /** `repositories` have passed the policy. */
  constructor(repositories: readonly RepositoryInfo[], forge: Forge, policy: Policy) {
    this.#repositories = new Map(repositories.map((info) => [info.fullName, info]))
    this.#forge = forge
    this.#policy = policy
    this.matcher = new IssueMatcher(
      (issue) => this.#forge.inTurn(() => forge.talkOn(issue)),
      policy.redactor.searchable,
    )
  }

  /** Newest first. The forge searches unredacted text, so a hit counts only if the caller may see its words. */
  async *list(query: IssueQuery): AsyncGenerator<Issue> {
    // A new issue shifts the pages, and a change of route starts from the top.
    const listed = new Set<number>()
    for await (const issue of this.#fromForge(query)) {
      if (listed.has(issue.id)) continue
      listed.add(issue.id)
      if (!query.text || (await this.matcher.confirms(issue, query.text))) yield issue
    }
  }

  /** The names of the repositories' own labels, where that takes few requests. Not for the caller's eyes. */
  async labelNames(): Promise<string[]> {
    if (this.#repositories.size > FEW_REPOSITORIES) return []
    const lists = [...this.#repositories.values()].map(async (info) => {
      const isOpen = (await this.#shows(info, 'issues')) || (await this.#shows(info, 'pulls'))
      return isOpen ? this.#forge.inTurn(() => this.#discussions(info).labels()) : []
    })
    return (await Promise.all(lists)).flat().map(({ name }) => name)
  }

  async *#fromForge(query: IssueQuery): AsyncGenerator<Issue> {
    const { size } = this.#repositories
    if (size === 0) return
    // Only the search across repositories knows an organisation's labels.
    if (size > FEW_REPOSITORIES || query.labelSpellings) {
      if (yield* this.#acrossRepositories(query)) return
      if (size > MAX_ASKED_ONE_BY_ONE) return void this.gaps.add(CUT_SHORT)
    }
    const streams = [...this.#repositories.values()].map((info) => this.#ofRepository(info, query))
    yield* mergeSorted(streams, newestFirst)
  }

  /** Returns false if it gave up, having met too much that is closed to the caller. */
  async *#acrossRepositories(query: IssueQuery): AsyncGenerator<Issue, boolean> {
    const owners = new Set([...this.#repositories.keys()].map((name) => name.split('/')[0]))
    const found = this.#forge.issues({ ...query, owner: owners.size === 1 ? [...owners][0] : undefined })
    let mayPass = CLOSED_ISSUES_PASSED + 2 * Math.min(this.#repositories.size, MAX_ASKED_ONE_BY_ONE)
    for await (const batch of inBatches(this.#paced(found), BATCH_SIZE)) {
      const proofs = await Promise.all(batch.map((issue) => this.#isReadable(issue)))
      const readable = batch.filter((_, at) => proofs[at])
      yield* readable
      // What the caller may read pays for passing as much again.
      mayPass += readable.length - (batch.length - readable.length)
      if (mayPass < BATCH_SIZE) return false
    }
    return true
  }

  async *#ofRepository(info: RepositoryInfo, query: IssueQuery): AsyncGenerator<Issue> {
    try {
      for await (const issue of this.#paced(this.#discussions(info).issues(query))) {
        // A repository that was renamed a moment ago answers under its new name.
        if (this.#policy.allowsRepository(issue.repository)) yield issue
      }
    } catch (error) {
      // The unit is off, or closed to the bot.
      if (!(error instanceof NotFoundError)) throw error
      await this.#checkAccount()
    }
  }

  async #isReadable({ repository, isPull }: Issue): Promise<boolean> {
    const info = this.#repositories.get(repository)
    if (!info) return false
    const isShown = await this.#shows(info, isPull ? 'pulls' : 'issues')
    if (!isShown) await this.#checkAccount()
    return isShown
  }

  #discussions(info: RepositoryInfo): ApiDiscussions {
    return new ApiDiscussions(this.#forge.api(info))
  }

  #paced(stream: AsyncIterable<Issue>): AsyncIterable<Issue> {
    const iterator = stream[Symbol.asyncIterator]()
    return { [Symbol.asyncIterator]: () => ({ next: () => this.#forge.inTurn(() => iterator.next()) }) }
  }
}
