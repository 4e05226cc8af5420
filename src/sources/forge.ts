// What tools see of a forge, beside git. Times are milliseconds since 1970.
import type { RepositoryApi, RepositoryUnits } from './gitea/repository-api.js'

export type IssueKind = 'issues' | 'pulls'

/** A forge, as one call sees it. No content is cached, so the forge decides each time who may read. */
export interface Forge {
  /** The prefixes of its web links. The public address comes first. */
  addresses(): Promise<readonly string[]>
  /** Runs a request for issues under the concurrency limit that all calls share. */
  withIssueLimit<T>(work: () => Promise<T>): Promise<T>
  /** Throws if the account is blocked in a way that makes everything look inaccessible. */
  requireAccount(): Promise<void>
  /** Lists the issues of every repository, newest first, even those of units that this account may not read. */
  issues(query: IssueQuery): AsyncIterable<Issue>
  /** The text of every comment and review. */
  commentTexts(issue: Issue): Promise<string[]>
  /** The account that is asking. */
  account(): Promise<Account>
  /** `undefined` if it is gone, or closed to this account. */
  attachment(attachment: Attachment): Promise<Buffer | undefined>
  api(repository: RepositoryUnits): RepositoryApi
}

export interface Account {
  readonly login: string
  /** Each as `organisation/team`. */
  teams(): Promise<string[]>
}

/** The fields after `state` are hints: issues that do not fit them may come too. */
export interface IssueQuery {
  readonly owner?: string
  readonly text?: string
  readonly type?: IssueKind
  readonly state: 'open' | 'closed' | 'all'
  /** Ways to spell one label, without a comma. */
  readonly labelSpellings?: readonly string[]
  readonly author?: string
  readonly assignee?: string
  readonly milestone?: string
  /** Updated at this time or later. */
  readonly since?: number
  /** The roles that the account itself has to have. Only the search across repositories knows these. */
  readonly own?: Readonly<Record<'author' | 'assignee' | 'reviewer', boolean>>
}

export interface Label {
  readonly id: number
  readonly name: string
}

export interface Comment {
  readonly author: string
  readonly time: number
  readonly body: string
  /** What follows the # in a link to it. */
  readonly anchor?: string
  readonly attachments?: readonly Attachment[]
}

export interface Attachment {
  readonly name: string
  readonly size: number
  readonly uuid: string
}

/** Who closed an issue, and what Gitea recorded in the same moment. */
export interface Closing {
  readonly by: string
  readonly pull?: { readonly repository: string; readonly number: number }
  readonly commit?: { readonly repository: string; readonly id: string }
}

/** An issue that has to be closed before another. Gitea may leave out its repository. */
export type Blocker = Pick<Issue, 'number' | 'title' | 'isPull'> & {
  readonly repository?: string
  readonly isOpen: boolean
}

export interface Topic extends Comment {
  readonly number: number
  readonly title: string
  readonly state: 'open' | 'draft' | 'closed' | 'merged'
  readonly labels: readonly string[]
  readonly assignees: readonly string[]
  readonly milestone: string | undefined
  readonly closedAt: number | undefined
  readonly dueAt: number | undefined
  readonly isLocked: boolean
  readonly url: string
}

export interface Issue extends Topic {
  /** Unique on the whole forge. */
  readonly id: number
  readonly repository: string
  readonly isPull: boolean
  readonly commentCount: number
  readonly updatedAt: number
}

export interface Pull extends Topic {
  readonly base: Branch
  /** `agit`: pushed straight to the pull request, so it has no branch and no name. */
  readonly head: Branch & { readonly origin: 'here' | 'fork' | 'deleted fork' | 'agit' }
  /** As it was before any merge. Without a common history it is empty, or the base's own tip. */
  readonly mergeBase: string
  readonly mergeCommit: string | undefined
  readonly mergedBy: string | undefined
  readonly canMerge: boolean
}

export interface Branch {
  readonly name: string
  readonly commit: string
  readonly exists: boolean
}

export interface Reviews<Line = LineComment> {
  readonly given: readonly Review<Line>[]
  /** The people and teams who were asked for a review, and have given none since. */
  readonly awaited: readonly string[]
}

export interface Review<Line = LineComment> extends Comment {
  readonly verdict: 'approved' | 'asked for changes' | 'reviewed'
  readonly isDismissed: boolean
  /** The diff has changed since. */
  readonly isStale: boolean
  /** It counts towards the approvals that a branch requires. */
  readonly isOfficial: boolean
  /** The head that was reviewed. */
  readonly commit: string
  readonly lineComments: readonly Line[]
}

export interface LineComment extends Comment {
  readonly path: string
  readonly side: 'old' | 'new'
  readonly line: number
  readonly isResolved: boolean
  /** The forge's own piece of the diff. It cannot be redacted without the rest of its file, so no tool gets it. */
  readonly rawHunk: string
}

export interface Release extends Comment {
  readonly tag: string
  readonly title: string
  readonly stage: 'draft' | 'pre-release' | undefined
  readonly assets: readonly { readonly name: string; readonly size: number }[]
}

export interface Wiki {
  readonly pages: readonly WikiPage[]
  /** How many folders and other files lie beside them. */
  readonly otherEntries: number
}

export interface WikiPage {
  readonly title: string
  /** The title as the forge spells it in an address. */
  readonly slug: string
}
