import { foldText } from '../../core/text.js'
import type { Issue, IssueQuery } from '../../sources/forge.js'
import type { ReadableIssues } from './readable-issues.js'

/** A person is a name in Gitea, or `me`. */
export interface IssueFields extends Pick<IssueQuery, 'author' | 'assignee' | 'milestone' | 'since'> {
  /** Someone whose review is awaited, or `team NAME`. */
  readonly reviewer?: string
  readonly isMerged?: boolean
}

/** Gitea ignores a filter that it does not know, so it gets `hints`, and every issue is checked here. */
export interface FieldFilter {
  readonly hints: Partial<IssueQuery>
  fits(issue: Issue): boolean
  /** Costs a request for each pull request. `undefined` if no reviewer is wanted. */
  readonly awaitsReviewer: ((issue: Issue) => Promise<boolean>) | undefined
}

export async function fieldFilter(fields: IssueFields, readable: ReadableIssues): Promise<FieldFilter> {
  const { milestone, since, isMerged } = fields
  const names = [fields.author, fields.assignee, fields.reviewer].map((name) => name?.trim().replace(/^@/, ''))
  const isMe = names.map((name) => isSame(name, 'me'))
  const me = isMe.includes(true) ? await readable.me() : undefined
  const [author, assignee, reviewer] = names.map((name, at) => (isMe[at] ? me?.login : name))
  const own = { author: isMe[0] === true, assignee: isMe[1] === true, reviewer: isMe[2] === true }
  const myTeams = (own.reviewer && (await me?.teams())) || []

  async function awaitsReviewer(issue: Issue): Promise<boolean> {
    const awaited = await readable.awaitedReviewers(issue)
    if (!awaited) readable.warnings.add(`Gitea does not show this account the reviews in ${issue.repository}.`)
    if (awaited?.some((name) => isSame(name, reviewer))) return true
    const teams = awaited?.flatMap((name) => /^team (.+)/.exec(name)?.[1] ?? []) ?? []
    if (teams.length > 0 && !own.reviewer && !reviewer?.startsWith('team '))
      readable.warnings.add('Others wait for a team, whose members were not looked up. reviewer takes "team NAME" too.')
    return teams.some((team) => myTeams.some((mine) => isSame(mine, `${issue.repository.split('/')[0]}/${team}`)))
  }
  return {
    hints: { author, assignee, milestone, since, own },
    fits: (issue) =>
      (!author || isSame(issue.author, author)) &&
      (!assignee || issue.assignees.some((name) => isSame(name, assignee))) &&
      (!milestone || isSame(issue.milestone, milestone)) &&
      (since === undefined || issue.updatedAt >= since) &&
      (!isMerged || issue.state === 'merged'),
    awaitsReviewer: reviewer ? awaitsReviewer : undefined,
  }
}

function isSame(left: string | undefined, right: string | undefined): boolean {
  return left !== undefined && right !== undefined && foldText(left) === foldText(right)
}
