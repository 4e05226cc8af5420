import { fallBackTo, GatewayError } from '../core/errors.js'
import type { Policy } from '../policy/guards.js'
import type { Forge, IssueKind, LineComment, Pull, Review, Reviews, Topic, Wiki, WikiPage } from '../sources/forge.js'
import { ApiDiscussions, ISSUE_UNITS } from '../sources/gitea/api-discussions.js'
import { listWiki, readWikiFile, readWikiPage } from '../sources/gitea/api-wiki.js'
import type { RepositoryInfo } from '../sources/repository-info.js'
import type { Quote } from './file-diff.js'
import type { HistoryAccess } from './history.js'
import { type OpenedAttachment, openAttachment } from './issues/attachments.js'
import { type IssueFilter, IssueList } from './issues/issue-list.js'
import { ReadableIssues } from './issues/readable-issues.js'
import { type CanReadCode, type Relations, readRelations } from './issues/relations.js'
import type { LineStatus, PullChanges } from './pull-diffs.js'
import { PullDiffs } from './pull-diffs.js'

export interface GuardedLineComment extends Omit<LineComment, 'rawHunk'> {
  /** The lines of the diff that lead up to the comment. */
  quote(): Promise<Quote>
  /** What later commits did to its line. */
  lineStatus(): Promise<LineStatus>
}

export interface GuardedPull extends Pull {
  reviews(): Promise<Reviews<GuardedLineComment>>
  changes(): Promise<PullChanges>
}

export interface GuardedDiscussions
  extends Omit<ApiDiscussions, 'issues' | 'pull' | 'reviews' | 'awaitedReviewers' | 'blockers'> {
  /** Whether `me` means somebody. */
  readonly isSignedIn: boolean
  relations(topic: Topic): Promise<Relations>
  attachment(number: number, name: string): Promise<OpenedAttachment>
  /** A kind that this account may not read comes back empty. `canRead` tells that case from a kind with no issues. */
  issues(filter: IssueFilter): IssueList
  /** Throws if the repository has switched off all of these kinds. */
  requireAnyUnit(kinds: readonly IssueKind[]): void
  /** If `head` is given, the diff ends at that commit. */
  pull(number: number, head?: string): Promise<GuardedPull>
  wiki(): Promise<Wiki | undefined>
  wikiText(page: WikiPage): Promise<string>
  wikiFile(path: string): Promise<string | undefined>
}

/** Prose is returned as it is, for the pipeline to redact. Code comes only from the guarded history. */
export function guardDiscussions(
  deps: { readonly forge: Forge; readonly maxFileBytes: number; readonly canReadCode: CanReadCode },
  info: RepositoryInfo,
  repository: HistoryAccess,
  policy: Policy,
): GuardedDiscussions {
  const { forge } = deps
  const api = forge.api(info)
  const discussions = new ApiDiscussions(api)
  return {
    issues: (filter) => new IssueList(new ReadableIssues([info], forge, policy), filter, policy.call.trace),
    requireAnyUnit: (kinds) => api.requireUnit(...kinds.map((kind) => ISSUE_UNITS[kind])),
    isSignedIn: policy.call.identity.isPerson === true,
    relations: ({ number, state }) => readRelations({ number, isClosed: state === 'closed' }, { ...deps, api }, policy),
    attachment: (number, name) => openAttachment(number, name, { ...deps, api }, policy),
    milestoneTitle: (id) => discussions.milestoneTitle(id).catch(fallBackTo(undefined, GatewayError)),
    assigneeLogin: (id) => discussions.assigneeLogin(id).catch(fallBackTo(undefined, GatewayError)),
    canRead: (kind) => discussions.canRead(kind),
    labels: () => discussions.labels(),
    issue: (number) => discussions.issue(number),
    comments: (number) => discussions.comments(number),
    releases: () => discussions.releases(),
    wiki: () => listWiki(api),
    wikiText: (page) => readWikiPage(api, page),
    wikiFile: (path) => readWikiFile(api, encodeURIComponent(path)),
    async pull(number, head): Promise<GuardedPull> {
      const pull = await discussions.pull(number)
      const diffs = new PullDiffs(pull, head, repository, policy)
      const guardReview = (review: Review): Review<GuardedLineComment> => ({
        ...review,
        lineComments: review.lineComments.map(({ rawHunk, ...comment }) => ({
          ...comment,
          quote: () => diffs.quote({ ...comment, rawHunk }, review.commit),
          lineStatus: () => diffs.lineStatus(comment, review.commit),
        })),
      })
      return {
        ...pull,
        async reviews(): Promise<Reviews<GuardedLineComment>> {
          const { given, awaited } = await discussions.reviews(number)
          return { given: given.map(guardReview), awaited }
        },
        changes: () => diffs.current(),
      }
    },
  }
}
