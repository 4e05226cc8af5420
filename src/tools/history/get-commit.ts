import { formatTime } from '../../core/dates.js'
import { oneLine } from '../../core/text.js'
import type { Commit, Person, Signature } from '../../sources/history.js'
import { diffPath, files_only, page, requiredRef } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import type { Text } from '../output.js'
import { changesAt, describeChanges, NO_EDITED_RENAMES } from './changes.js'
import { describeCi, indent, remarkOnSource } from './format.js'

const MAX_TAG_MESSAGE = 250

export const getCommit = defineRepositoryTool({
  name: 'get_commit',
  toolset: 'history',
  title: 'Show a commit',
  description:
    "Shows one commit's message, author, signature, CI status, changed files and diff. Use it with an id from list_commits or get_blame. For the changes of several commits together use compare_refs.",
  input: {
    ref: requiredRef.describe('Commit id from list_commits, or a branch or tag.'),
    path: diffPath,
    files_only,
    page,
  },
  async run(args, repository) {
    const revision = await repository.requireRevision(args.ref)
    const [history, { signature, ci }, tagMessage] = await Promise.all([
      repository.history(revision),
      repository.commitChecks(revision),
      repository.tagMessage(args.ref),
    ])
    const commit = await history.commit(revision.commit)
    const changes = await history.changes(commit.parents[0], commit.id)
    const files = changesAt(changes, args.path)

    async function* lines(): AsyncGenerator<Text> {
      const facts = [...describePeople(commit), describeParents(commit), `Signature: ${describeSignature(signature)}`]
      yield [...facts, ...describeCi(ci), '', indent(commit.message), ''].join('\n')
      yield* describeChanges(changes, files, args.files_only)
    }
    return {
      kind: 'listing',
      heading: `Commit ${commit.id} of ${repository.info.fullName}:`,
      lines: lines(),
      revision,
      remarks: [remarkOnTag(tagMessage), ...remarkOnSource(history, NO_EDITED_RENAMES)],
    }
  },
})

/** It is not among the lines, whose pages have to be the same when the next call names the commit by its id. */
function remarkOnTag(message: string | undefined): string | undefined {
  if (!message) return undefined
  return message.length > MAX_TAG_MESSAGE
    ? 'The tag has a long message, which list_refs with tag shows.'
    : `The tag's message:\n${indent(message)}`
}

function describePeople({ author, committer }: Commit): string[] {
  const describe = ({ name, email, time }: Person): string => oneLine(`${name} <${email}>, ${formatTime(time)}`)
  const [wrote, committed] = [describe(author), describe(committer)]
  return [`Author: ${wrote}`, ...(committed === wrote ? [] : [`Committer: ${committed}`])]
}

function describeParents({ parents }: Commit): string {
  if (parents.length === 0) return 'Parents: none (a root commit)'
  return `Parents: ${parents.join(', ')}${parents.length > 1 ? ' (a merge; the diff is against the first)' : ''}`
}

function describeSignature(signature: Signature): string {
  if (signature.state === 'verified') return `Verified, by ${oneLine(signature.signer)}`
  return signature.state === 'unsigned' ? 'Unsigned' : `Not verified: ${oneLine(signature.why)}`
}
