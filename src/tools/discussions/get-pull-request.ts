import { z } from 'zod'
import type { PullDiff } from '../../access/pull-diffs.js'
import { oneLine, showControls } from '../../core/text.js'
import type { Pull } from '../../sources/forge.js'
import { attachment, diffPath, files_only, issueNumber, MAX_NAME_LENGTH, page } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { changesAt, describeChanges, NO_EDITED_RENAMES } from '../history/changes.js'
import { listAhead } from '../history/compare-refs.js'
import { describeCi, remarkOnSource } from '../history/format.js'
import type { Text } from '../output.js'
import { showAttachment } from './attachment.js'
import { describeConversation } from './conversation.js'
import { describeRelations, describeTopic, remarkOnAuthors } from './format.js'

const head = z.string().max(MAX_NAME_LENGTH).optional().describe('Commit id. Default: the newest.')

export const getPullRequest = defineRepositoryTool({
  name: 'get_pull_request',
  toolset: 'discussions',
  title: 'Read a pull request',
  description:
    'Shows a pull request with its CI status, comments, reviews, commits and diff. Use it to review or explain one; path narrows a large diff. For why its checks failed use get_workflow_run, and for branches without a pull request compare_refs.',
  input: { number: issueNumber, path: diffPath, files_only, head, attachment, page },
  async run(args, repository) {
    if (args.attachment) return showAttachment(repository, args.number, args.attachment)
    const discussions = repository.discussions()
    // Other forge servers take a branch here.
    const headId = /^[0-9a-f]{7,64}$/.exec(args.head?.trim().toLowerCase() ?? '')?.[0]
    const pull = await discussions.pull(args.number, headId)
    const [comments, { given, awaited }, found, relations] = await Promise.all([
      discussions.comments(pull.number),
      pull.reviews(),
      pull.changes(),
      discussions.relations(pull),
    ])
    const diff = 'withheld' in found ? undefined : found
    const files = diff && diff.startKind !== 'contained' ? changesAt(diff.changes, args.path) : []
    const ci = diff && (await repository.commitChecks(diff.head)).ci

    async function* lines(): AsyncGenerator<Text> {
      const commits = diff ? [`Head: ${diff.head.commit}`, describeStart(diff, pull)] : []
      const asked = awaited.length > 0 ? [oneLine(`Review asked of: ${awaited.join(', ')}`)] : []
      const related = describeRelations(relations, repository.info.fullName)
      yield describeTopic(pull, [...describeBranches(pull), ...related, ...asked, ...commits, ...describeCi(ci)])
      const shown = { commit: diff?.head.commit ?? pull.head.commit, isEarlier: diff?.newestHead !== undefined }
      yield* describeConversation(comments, given, args.path, shown)
      if ('withheld' in found) return yield `[The diff is not shown: ${found.withheld}.]`
      if (found.startKind === 'contained')
        return yield '[The diff is not shown: Gitea no longer knows where its commits began.]'
      yield await listAhead(found.history, found.start, found.head.commit, args.path)
      yield* describeChanges(found.changes, files, args.files_only)
    }
    return {
      kind: 'listing',
      heading: `Pull request #${pull.number} of ${repository.info.fullName}:`,
      lines: lines(),
      revisions: diff && { head: diff.head },
      remarks: [
        diff?.newestHead &&
          `This is not the pull request's head, which is now ${diff.newestHead}. Reviews and comments are marked as of the commit shown. Leave head out for the newest.`,
        args.head && !headId && 'head is not a commit id, and was ignored. The newest commit is shown.',
        ...remarkOnAuthors(repository.info),
        args.path && 'With path, only the line comments there are shown.',
        ...(diff ? remarkOnSource(diff.history, NO_EDITED_RENAMES) : []),
      ],
    }
  },
})

/** A fork goes unnamed: it is another repository, which the caller may not be allowed to know of. */
function describeBranches({ base, head, state, mergeCommit, mergedBy, canMerge }: Pull): string[] {
  const from = {
    here: head.name,
    fork: `${head.name} (of a fork)`,
    'deleted fork': `${head.name} (of a deleted fork)`,
    agit: 'commits pushed with AGit, without a branch,',
  }[head.origin]
  const lines = [
    `Branches: ${from} into ${base.name}`,
    !head.exists && (head.origin === 'here' || head.origin === 'fork') && 'Head branch: deleted',
    !base.exists && 'Base branch: deleted',
    state === 'merged' && mergeCommit && `Merged as: ${mergeCommit}`,
    state === 'merged' && mergedBy && `Merged by: ${mergedBy}`,
    state === 'open' && canMerge && 'Conflicts: none',
    state === 'open' && !canMerge && 'Mergeable: no; it has conflicts, or Gitea is still checking',
  ]
  return lines.flatMap((line) => (line ? showControls(line) : []))
}

function describeStart({ start, startKind }: PullDiff, { state }: Pull): string {
  switch (startKind) {
    case 'merge base':
      return `Merge base: ${start}`
    case 'before merge':
      return `Merge base: ${start} (from the merge commit, as it was merged by hand)`
    case 'unrelated':
      return `Merge base: none. The two have no common history, so the diff is straight from the base's commit ${start}`
    case 'contained':
      return state === 'merged'
        ? 'Merge base: not known. It was merged by hand, or the base already had its commits; list_commits with the head shows them'
        : 'Merge base: the head itself. The base already has all of its commits, so there is nothing to merge'
  }
}
