import { z } from 'zod'
import type { GuardedHistory } from '../../access/history.js'
import { plural } from '../../core/text.js'
import { diffPath, files_only, page, requiredRef } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import type { Text } from '../output.js'
import { changesAt, describeChanges, NO_EDITED_RENAMES } from './changes.js'
import { commitLine, remarkOnSource } from './format.js'
import { committedSpelling } from './spelling.js'

const MAX_LISTED_COMMITS = 100

export const compareRefs = defineRepositoryTool({
  name: 'compare_refs',
  toolset: 'history',
  title: 'Compare two refs',
  description:
    'Shows the commits that head has and base lacks, then the files and the diff since the two parted. Use it for what changed between releases or on a branch, as in {"owner":"acme","repo":"api","base":"v1.0","head":"main"}. For a single commit use get_commit, and for a pull request get_pull_request.',
  input: {
    base: requiredRef.describe('The older branch, tag or commit id.'),
    head: requiredRef.describe('The newer one.'),
    direct: z.boolean().optional().describe('Diff straight from base.'),
    path: diffPath,
    files_only,
    page,
  },
  async run(args, repository) {
    const base = await repository.requireRevision(args.base)
    const headTree = await repository.requireTree(args.head)
    const head = headTree.revision
    const history = await repository.history(base, head)
    const mergeBase = await history.mergeBase(base.commit, head.commit)
    const changes = await history.changes(args.direct ? base.commit : (mergeBase ?? base.commit), head.commit)
    const files = changesAt(changes, args.path)

    async function* lines(): AsyncGenerator<Text> {
      yield mergeBase
        ? `Merge base: ${mergeBase}${args.direct ? '. The diff is straight from base to head.' : ''}\n`
        : 'The two have no commit in common, so the diff is straight from base to head.\n'
      const path = args.path && (await committedSpelling(args.path, headTree, history))
      yield await listAhead(history, base.commit, head.commit, path)
      yield* describeChanges(changes, files, args.files_only)
    }
    return {
      kind: 'listing',
      heading: `Comparison of ${base.ref}${args.direct ? '..' : '...'}${head.ref} in ${repository.info.fullName}:`,
      lines: lines(),
      revisions: { base, head },
      remarks: remarkOnSource(history, NO_EDITED_RENAMES),
    }
  },
})

export async function listAhead(
  history: GuardedHistory,
  base: string,
  head: string,
  path: string | undefined,
): Promise<string> {
  const lines: string[] = []
  for await (const commit of history.commits({ head, exclude: base, path })) {
    if (lines.length === MAX_LISTED_COMMITS) {
      const heading = `The newest ${lines.length} commits ahead; list_commits with ref "${head}" has them all:`
      return [heading, ...lines, ''].join('\n')
    }
    lines.push(commitLine(commit))
  }
  if (lines.length === 0 && path) return 'No commit ahead changed that path.\n'
  if (lines.length === 0 && base === head) return 'The two are the same commit.\n'
  if (lines.length === 0) return 'No commits ahead. Swap base and head for what base has.\n'
  return [`${plural(lines.length, 'commit')} ahead:`, ...lines, ''].join('\n')
}
