import { ExternalServiceError, GatewayError } from '../../core/errors.js'
import { oneLine } from '../../core/text.js'
import { describeUnsearched } from '../../search/corpus.js'
import { query } from '../arguments.js'
import { defineTool } from '../define-tool.js'
import { fileId, permalink } from './file-id.js'

const MAX_FILES = 15
const MAX_ISSUES = 5
/** The two kinds of score cannot be compared, so the places are fixed. */
const FILES_BEFORE_ISSUES = 5
const TEXT = { type: 'string' } as const

export const search = defineTool({
  name: 'search',
  toolset: 'search',
  title: 'Search',
  description:
    'Finds the files, issues and pull requests that best answer a question, in all repositories. fetch opens a result.',
  input: { query: query.describe('A question or key words.') },
  output: {
    type: 'object',
    properties: {
      results: {
        type: 'array',
        items: { type: 'object', properties: { id: TEXT, title: TEXT, url: TEXT }, required: ['id', 'title', 'url'] },
      },
    },
    required: ['results'],
  },
  async run(args, context) {
    const [{ files, searched, unsearched }, issues] = await Promise.all([
      context.search.ranked(args.query, MAX_FILES),
      // A token without read:issue must not cost the files.
      context.repositories
        .searchIssues(args.query, MAX_ISSUES)
        .catch((error) => (error instanceof GatewayError ? error : Promise.reject(error))),
    ])
    const described = files.map(async ({ info, commit, path }) => ({
      id: fileId(info.fullName, commit, path),
      title: `${info.fullName}/${path}`,
      url: await context.repositories.publicUrl(permalink(info, commit, path)),
    }))
    const fileResults = await Promise.all(described)
    const issueResults = (issues instanceof Error ? [] : issues.hits).map(
      ({ repository, number, title, url, isPull }) => ({
        id: url,
        title: `${repository}#${number} (${isPull ? 'pull request' : 'issue'}): ${oneLine(title)}`,
        url,
      }),
    )
    const results = [
      ...fileResults.slice(0, FILES_BEFORE_ISSUES),
      ...issueResults,
      ...fileResults.slice(FILES_BEFORE_ISSUES),
    ]
    // The result has no place for a remark, and an empty list would say that there is nothing.
    if (results.length === 0 && unsearched.length > 0) {
      const share = `${searched} of ${searched + unsearched.length} repositories`
      throw new ExternalServiceError(
        `Nothing was found so far, in ${share}. Not searched: ${describeUnsearched(unsearched)}. Try again shortly, or use search_code.`,
      )
    }
    if (results.length === 0 && issues instanceof Error)
      throw new ExternalServiceError(`No file was found, and issues could not be searched: ${issues.message}`)
    return { kind: 'results', results }
  },
})
