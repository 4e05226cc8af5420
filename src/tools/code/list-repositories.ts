import { foldText, oneLine, showControls } from '../../core/text.js'
import type { RepositoryInfo } from '../../sources/repository-info.js'
import { page, query } from '../arguments.js'
import { defineTool } from '../define-tool.js'

export const listRepositories = defineTool({
  name: 'list_repositories',
  toolset: 'code',
  title: 'List repositories',
  description:
    'Lists the repositories that can be read, as owner/name with description, language and stars. Start here to get the owner and repo that other tools take. To find a repository by what its code holds, use search or search_code.',
  input: { query: query.optional().describe('Words that the name, description or topics must hold.'), page },
  async run(args, { repositories, searchable }) {
    const words = args.query ? foldText(args.query).split(/\s+/) : []
    const found = (await repositories.list()).filter(({ fullName, description, topics }) => {
      if (words.length === 0) return true
      const about = foldText([fullName, description, ...topics].map(searchable).join(' '))
      return words.every((word) => about.includes(word))
    })
    return {
      kind: 'listing',
      heading: `Found ${found.length} repositories:`,
      lines: found.map((info, index) => `${index + 1}. ${describe(info)}`),
      noun: 'repositories',
      remarks: found.length === 0 && !args.query ? [NOTHING_OPEN] : [],
    }
  },
})

const NOTHING_OPEN =
  "Nothing is open to this caller. In local mode, PROJECT_ROOT must be a repository's top folder, or the one above."

function describe({ fullName, description, language, stars }: RepositoryInfo): string {
  const about = oneLine(description)
  return [showControls(fullName), about && `- ${about}`, language && `[${language}]`, `★ ${stars}`]
    .filter(Boolean)
    .join(' ')
}
