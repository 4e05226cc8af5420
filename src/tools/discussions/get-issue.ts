import { issueNumber, page } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { describeComment, describeTopic, remarkOnAuthors } from './format.js'

export const getIssue = defineRepositoryTool({
  name: 'get_issue',
  toolset: 'discussions',
  title: 'Read an issue',
  description:
    "Shows an issue with its comments. Use it with a number from list_issues. For a pull request's reviews and diff use get_pull_request.",
  input: { number: issueNumber, page },
  async run(args, repository) {
    const discussions = repository.discussions()
    const issue = await discussions.issue(args.number)

    async function* lines(): AsyncGenerator<string> {
      yield describeTopic(issue)
      for (const comment of await discussions.comments(issue.number)) yield describeComment(comment)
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
