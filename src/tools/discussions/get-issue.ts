import { attachment, issueNumber, page } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { showAttachment } from './attachment.js'
import { describeComment, describeRelations, describeTopic, remarkOnAuthors } from './format.js'

export const getIssue = defineRepositoryTool({
  name: 'get_issue',
  toolset: 'discussions',
  title: 'Read an issue',
  description:
    "Shows an issue with its comments. Use it with a number from list_issues. For a pull request's reviews and diff use get_pull_request.",
  input: { number: issueNumber, attachment, page },
  async run(args, repository) {
    if (args.attachment) return showAttachment(repository, args.number, args.attachment)
    const discussions = repository.discussions()
    const issue = await discussions.issue(args.number)

    async function* lines(): AsyncGenerator<string> {
      const [relations, comments] = await Promise.all([
        discussions.relations(issue),
        discussions.comments(issue.number),
      ])
      yield describeTopic(issue, describeRelations(relations, repository.info.fullName))
      for (const comment of comments) yield describeComment(comment)
    }
    return {
      kind: 'listing',
      heading: `${issue.isPull ? 'Pull request' : 'Issue'} #${issue.number} of ${repository.info.fullName}:`,
      lines: lines(),
      remarks: [
        issue.isPull && 'get_pull_request also shows its reviews and its diff.',
        ...remarkOnAuthors(repository.info),
      ],
    }
  },
})
