import { formatTime } from '../../core/dates.js'
import { oneLine } from '../../core/text.js'
import { defineRepositoryTool } from '../define-tool.js'

const AUDIENCES = {
  members: 'its owner is private, and only members see it',
  users: "its owner's visibility is limited, and only signed-in users see it",
}

export const getRepositoryInfo = defineRepositoryTool({
  name: 'get_repository_info',
  toolset: 'code',
  title: 'Describe a repository',
  description:
    "Shows a repository's description, language, stars, default branch, address, topics and state. Use it for facts about the repository itself. For its files use get_file_tree, and for its branches and tags list_refs.",
  input: {},
  async run(_args, repository, { repositories }) {
    const { info } = repository
    const signingKey = await repository.signingKeyUrl()
    const always = {
      Repository: info.fullName,
      Description: info.description,
      Language: info.language,
      Stars: info.stars,
      Forks: info.forks,
      'Default branch': info.defaultBranch,
      Private: info.private,
      URL: await repositories.publicUrl(info.url),
    }
    const optional = {
      Topics: info.topics.join(', '),
      Archived: info.archived,
      Empty: info.empty,
      'Signing key': signingKey && (await repositories.publicUrl(signingKey)),
      Internal: info.limitedTo && `true; it is not public, since ${AUDIENCES[info.limitedTo]}`,
      Mirror:
        info.mirroredAt !== undefined && `true${info.mirroredAt ? `; last synced ${formatTime(info.mirroredAt)}` : ''}`,
    }
    const facts = [...Object.entries(always), ...Object.entries(optional).filter(([, value]) => value)]
    return { kind: 'statement', text: facts.map(([label, value]) => `${label}: ${oneLine(String(value))}`).join('\n') }
  },
})
