import { z } from 'zod'
import type { RankedFiles } from '../../access/search.js'
import { ExternalServiceError, GatewayError, ValidationError } from '../../core/errors.js'
import { clip, listSome, oneLine } from '../../core/text.js'
import { owner, query, repo } from '../arguments.js'
import { defineTool } from '../define-tool.js'
import { fileId, permalink } from './file-id.js'
import { describeUnsearched } from './format.js'

const MAX_FILES = 15
const MAX_ISSUES = 5
/** The scores of files and issues cannot be compared, so the issues have a fixed position. */
const FILES_BEFORE_ISSUES = 5
const MAX_NAMED_WORDS = 5
const MAX_SCOPES = 10
const scopeSchema = z.object({ owner: owner.optional(), repo })
const TEXT = { type: 'string' } as const

export const search = defineTool({
  name: 'search',
  toolset: 'search',
  title: 'Search',
  description:
    'Finds the files, issues and pull requests that best answer a question, in all repositories. Use it when the place and the exact words are unknown, as in {"query":"how are failed payments retried"}, then open a result with fetch. Each has its best lines. repo:OWNER/NAME in the query narrows it. For exact text or a pattern use search_code.',
  input: { query: query.describe('A question or key words.') },
  output: {
    type: 'object',
    properties: {
      results: {
        type: 'array',
        items: {
          type: 'object',
          properties: { id: TEXT, title: TEXT, url: TEXT, text: TEXT },
          required: ['id', 'title', 'url'],
        },
      },
      incomplete: { ...TEXT, description: 'What was not searched, if anything.' },
    },
    required: ['results'],
  },
  async run(args, context) {
    const { question, scopes } = readScopes(args.query)
    const [ranked, issues] = await Promise.all([
      orFailure(context.search.ranked(question, scopes, MAX_FILES)),
      orFailure(context.repositories.searchIssues(question, MAX_ISSUES, scopes)),
    ])
    const files = ranked instanceof Error ? [] : ranked.files
    const described = files.map(async ({ info, commit, path, lines }) => ({
      id: fileId(info.fullName, commit, path),
      title: `${info.fullName}/${path}`,
      url: await context.repositories.publicUrl(permalink(info, commit, path)),
      text: lines ?? (() => ''),
    }))
    const fileResults = await Promise.all(described)
    const hits = issues instanceof Error ? [] : issues.hits
    const issueResults = hits.map(({ repository, number, title, url, isPull, text }) => ({
      id: url,
      title: `${repository}#${number} (${isPull ? 'pull request' : 'issue'}): ${oneLine(title)}`,
      url,
      text,
    }))
    const results = fileResults.toSpliced(FILES_BEFORE_ISSUES, 0, ...issueResults)
    if (results.length === 0) refuseEmptyList(ranked, issues instanceof Error ? issues : issues.failure)
    const issueWarnings = issues instanceof Error ? [`Issues were not searched: ${issues.message}`] : issues.warnings
    return { kind: 'results', results, warnings: [...fileWarnings(ranked), ...issueWarnings] }
  },
})

/** Takes each `repo:OWNER/NAME` or `repo:NAME` out of a query. */
function readScopes(query: string): { question: string; scopes: { owner?: string; repo: string }[] } {
  const scopes: { owner?: string; repo: string }[] = []
  const question = query.replace(/(?<=^|\s)repo:(\S+)/gi, (_, written: string) => {
    const [, owner, repo] = /^(?:([^/]+)\/)?([^/]+?)[,;?]?$/.exec(written.replaceAll('"', '')) ?? []
    const scope = scopeSchema.safeParse({ owner, repo }).data
    if (!scope || scopes.push(scope) > MAX_SCOPES)
      throw new ValidationError(`repo: takes OWNER/NAME, at most ${MAX_SCOPES} times.`)
    return ''
  })
  return { question: question.trim(), scopes }
}

/** Returns a failure as a value, so that a failed search for files does not lose the issues, or the reverse. */
function orFailure<T>(work: Promise<T>): Promise<T | GatewayError> {
  return work.catch((error) => (error instanceof GatewayError ? error : Promise.reject(error)))
}

/** Some clients read only `results`, and would take an empty list for "there is nothing". */
function refuseEmptyList(ranked: RankedFiles | GatewayError, issueFailure: GatewayError | undefined): void {
  if (ranked instanceof Error) throw ranked
  const { searched, unsearched } = ranked
  if (unsearched.length > 0) {
    const share = `${searched} of ${searched + unsearched.length} repositories`
    const issues = issueFailure ? ` Issues were not searched: ${issueFailure.message}` : ''
    throw new ExternalServiceError(
      `Nothing was found so far, in ${share}. Not searched: ${describeUnsearched(unsearched)}. Try again shortly, or use search_code.${issues}`,
    )
  }
  if (issueFailure)
    throw new ExternalServiceError(`No file was found, and issues could not be searched: ${issueFailure.message}`)
}

function fileWarnings(ranked: RankedFiles | GatewayError): string[] {
  if (ranked instanceof Error) return [`Files were not searched: ${ranked.message}`]
  const { unsearched, ignored } = ranked
  const words = listSome(ignored, MAX_NAMED_WORDS, (word) => `"${clip(word, 50)}"`, 'words')
  return [
    unsearched.length > 0 && `Files were not searched in ${describeUnsearched(unsearched)}.`,
    ignored.length > 0 && `Files were not searched for ${words}; search_code finds any text.`,
  ].filter((warning) => warning !== false)
}
