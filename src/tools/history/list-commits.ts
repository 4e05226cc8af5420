import type { GuardedHistory } from '../../access/history.js'
import { formatDay } from '../../core/dates.js'
import { oneLine, showControls } from '../../core/text.js'
import type { Commit } from '../../sources/history.js'
import { dateTime, page, path, query, readDateTime, ref } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { commitLine, remarkOnSource } from './format.js'
import { committedSpelling, hasCommits } from './spelling.js'

export const listCommits = defineRepositoryTool({
  name: 'list_commits',
  toolset: 'history',
  title: 'List commits',
  description:
    'Lists the commits that lead to a ref, newest first: id, date, author and subject. Use it to see what changed lately, or the history of one path or author. For one commit with its diff use get_commit, and for who last changed a line get_blame.',
  input: {
    ref,
    path: path.describe('Only commits that changed this file or folder.'),
    query: query.optional().describe('Words of the message.'),
    author: query.optional().describe("Part of the author's name or address."),
    since: dateTime.describe('Earliest commit date, such as 2026-01-31, 2026-01-31T12:00Z or 2 weeks ago.'),
    until: dateTime.describe('Latest commit date.'),
    page,
  },
  async run(args, repository) {
    const tree = await repository.requireTree(args.ref)
    const { revision } = tree
    const history = await repository.history(revision)
    const committed = args.path && (await committedSpelling(args.path, tree, history))
    const [since, until] = [readDateTime('since', args.since), readDateTime('until', args.until)]
    const commits = history.commits({
      head: revision.commit,
      path: committed,
      author: args.author && oneLine(args.author),
      since: since.moment,
      until: until.moment,
      words: args.query,
    })

    async function* lines(): AsyncGenerator<string> {
      let oldest: Commit | undefined
      for await (oldest of commits) yield commitLine(oldest)
      // A path that never had a commit may be misspelt, and looking it up suggests the right one.
      if (!oldest && committed && !(await hasCommits(history, revision.commit, committed))) await tree.stat(committed)
      if (!oldest) yield `No commit matches.${await newestIfEarlier(history, revision.commit, since.moment)}`
      else if (committed && !args.query) yield* earlierName(history, oldest, committed)
    }
    return {
      kind: 'listing',
      heading: `Commits of ${repository.info.fullName}${args.path ? `/${showControls(args.path)}` : ''} (ref: ${revision.ref}):`,
      lines: lines(),
      noun: 'commits',
      perPage: 50,
      revision,
      remarks: [
        since.remark,
        until.remark,
        args.query && committed && 'Commits under an earlier name of the path are not searched.',
        ...remarkOnSource(history),
      ],
    }
  },
})

async function newestIfEarlier(history: GuardedHistory, head: string, since: number | undefined): Promise<string> {
  const time = since === undefined ? Infinity : (await history.commit(head)).committer.time
  return time < (since ?? 0) ? ` The last one is of ${formatDay(time)}.` : ''
}

async function* earlierName(
  history: GuardedHistory,
  { id, parents: [parent] }: Commit,
  path: string,
): AsyncGenerator<string> {
  const origin =
    parent && (await history.changes(parent, id)).files.find(({ after }) => after?.path === path)?.before?.path
  if (origin && origin !== path)
    yield `Before that it was named "${showControls(origin)}". List that path for its earlier commits.`
}
