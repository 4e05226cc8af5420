import { z } from 'zod'
import type { IssueFilter, IssueList } from '../../access/issues/issue-list.js'
import type { GuardedRepository, Repositories } from '../../access/repositories.js'
import { formatDay } from '../../core/dates.js'
import { NotFoundError, ValidationError } from '../../core/errors.js'
import { nearest } from '../../core/nearest.js'
import { oneLine, plural } from '../../core/text.js'
import type { Issue } from '../../sources/forge.js'
import { dateTime, owner, page, query, readDateTime, repo } from '../arguments.js'
import { defineTool } from '../define-tool.js'
import { MIGRATED_AUTHORS, remarkOnAuthors } from './format.js'

interface IssueSource {
  readonly scope: string
  readonly issues: IssueList
  readonly remarks: readonly string[]
  lineOf(issue: Issue): string
}

const HOW_QUERY_MATCHES =
  "In comments, query is found by Gitea's index, which may need the exact phrase in whole words. Reviews are not searched."
const NOUNS = { issues: 'issues', pulls: 'pull requests', both: 'issues and pull requests' }
const STATES = { open: 'Open', closed: 'Closed', merged: 'Merged', all: 'All' }

export const listIssues = defineTool({
  name: 'list_issues',
  toolset: 'discussions',
  title: 'List issues',
  description:
    'Lists issues and pull requests, newest first, in one repository or all. Use it to filter by state, label, person or word, as in {"assignee":"me","labels":"bug"}, then read one with get_issue or get_pull_request. For a question in plain words use search.',
  input: {
    owner: owner.optional().describe('Default: all owners.'),
    repo: repo.optional().describe('Default: all repositories.'),
    query: query.optional().describe('Word or phrase to find.'),
    type: z.enum(['issues', 'pulls']).optional().describe('Default: both.'),
    state: z.enum(['open', 'closed', 'merged', 'all']).optional().describe('Default: open.'),
    labels: query.optional().describe('Comma list; all have to match.'),
    author: query.optional().describe('User name, or me.'),
    assignee: query.optional().describe('User name, or me.'),
    reviewer: query.optional().describe('Whose review is awaited, or me.'),
    milestone: query.optional().describe('Its title.'),
    since: dateTime.describe('Updated since: 2026-01-31, 2 weeks ago.'),
    page,
  },
  async run({ owner, repo, state = 'open', ...args }, { repositories }) {
    if (repo && !owner) throw new ValidationError('repo needs owner beside it; list_repositories shows both.')
    const { labels, author, assignee, reviewer } = args
    const isMerged = state === 'merged'
    if (args.type === 'issues' && (isMerged || reviewer))
      throw new ValidationError('Only pull requests are merged or reviewed. Leave type out.')
    const type = isMerged || reviewer ? 'pulls' : args.type
    const since = readDateTime('since', args.since)
    const filter: IssueFilter = {
      ...{ text: args.query?.trim(), type, state: isMerged ? 'closed' : state, isMerged, labels },
      ...{ author, assignee, reviewer, milestone: args.milestone?.trim(), since: since.moment },
    }
    const source =
      owner && repo
        ? await ofRepository(await repositories.open({ owner, repo }), filter)
        : await ofMany(repositories, owner, filter)
    return {
      kind: 'listing',
      heading: `${STATES[state]} ${NOUNS[type ?? 'both']} of ${source.scope}:`,
      lines: describeList(source, filter),
      noun: NOUNS[type ?? 'issues'],
      perPage: 30,
      remarks: [...source.remarks, since.remark, filter.text && HOW_QUERY_MATCHES],
    }
  },
})

async function ofRepository(repository: GuardedRepository, filter: IssueFilter): Promise<IssueSource> {
  const { info } = repository
  const discussions = repository.discussions()
  const kinds = filter.type ? [filter.type] : (['issues', 'pulls'] as const)
  discussions.requireAnyUnit(kinds)
  const isReadable = await Promise.all(kinds.map((kind) => discussions.canRead(kind)))
  const closed = kinds.filter((_, at) => !isReadable[at])
  const refusal = `Gitea does not show this account the ${closed.map((kind) => NOUNS[kind]).join(' or ')} of ${info.fullName}`
  if (closed.length === kinds.length) throw new NotFoundError(`${refusal}. An owner can give it access.`)
  const remarks =
    closed.length > 0 ? [`${refusal}: that unit is off, kept outside Gitea, or closed to this account.`] : []
  return {
    scope: info.fullName,
    issues: discussions.issues(filter),
    lineOf: issueLine,
    remarks: [...remarks, ...remarkOnAuthors(info)],
  }
}

async function ofMany(
  repositories: Repositories,
  owner: string | undefined,
  filter: IssueFilter,
): Promise<IssueSource> {
  const { among, issues } = await repositories.issues(owner, filter)
  const migrated = new Set(among.flatMap(({ fullName, migratedFrom }) => (migratedFrom ? fullName : [])))
  return {
    scope: owner ? `the repositories of ${owner}` : 'all repositories',
    issues,
    lineOf: (issue) => issue.repository + issueLine(issue) + (migrated.has(issue.repository) ? ' (migrated)' : ''),
    remarks: migrated.size > 0 ? [`"(migrated)" marks those of a migrated repository. ${MIGRATED_AUTHORS}`] : [],
  }
}

async function* describeList({ issues, lineOf }: IssueSource, filter: IssueFilter): AsyncGenerator<string> {
  let listed = 0
  for await (const issue of issues) {
    listed += 1
    yield lineOf(issue)
  }
  if (listed === 0) yield oneLine(explainNone(issues, filter))
  for (const warning of issues.warnings) yield `[${oneLine(warning)}]`
}

function explainNone(issues: IssueList, { text, author, assignee, reviewer, milestone, since }: IssueFilter): string {
  const suggest = (wanted: string, seen: Iterable<string>): string => {
    const guess = nearest(wanted, seen)
    return guess && guess !== wanted ? ` Did you mean "${guess}"?` : ''
  }
  if (text) return 'None found. Every word has to be there as written; search takes a question.'
  const hasPerson = [author, assignee, reviewer].some((name) => name && name !== 'me')
  const advice = [
    hasPerson && ' A person goes by their user name in Gitea.',
    milestone && suggest(milestone, issues.seenMilestones),
  ]
  // Under another filter only some were looked at, so that a label may exist unseen.
  const [unknown] = author || assignee || reviewer || milestone || since ? [] : issues.unseenLabels
  return unknown
    ? `None has the label "${unknown}".${suggest(unknown, issues.seenLabels)}`
    : `None found.${advice.filter(Boolean).join('')}`
}

function issueLine({ number, isPull, state, title, labels, author, time, commentCount }: Issue): string {
  const kind = [state !== 'open' && state, isPull && 'PR'].filter(Boolean).join(' ')
  const facts = [author, formatDay(time), commentCount > 0 && plural(commentCount, 'comment')].filter(Boolean)
  const tags = labels.length > 0 ? ` [${labels.join(', ')}]` : ''
  return oneLine(`#${number}${kind && ` ${kind}`}: ${title}${tags} (${facts.join(', ')})`)
}
