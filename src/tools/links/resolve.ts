import type { ToolContext } from '../../access/context.js'
import type { GuardedRepository } from '../../access/repositories.js'
import { ValidationError } from '../../core/errors.js'
import type { Link } from '../../core/links.js'
import { parseLink } from '../../core/links.js'
import type { Toolset } from '../../core/product.js'
import { blame, commit, commitList, comparison, fileOrFolder, remarkOnQuery } from './code-links.js'
import { issueOrPull, release, wikiPage } from './discussion-links.js'
import { milestonePage } from './issue-list-links.js'
import type { LinkTarget } from './link.js'
import { unknownPage } from './link.js'
import { workflowRun } from './run-links.js'

type Section = readonly [Toolset, (link: Link, repository: GuardedRepository) => LinkTarget | Promise<LinkTarget>]

const FRONT_PAGE = "Gitea's page also shows the files and the README; get_file_tree and get_file_contents have those."

const FILE_SECTIONS = ['src', 'tree', 'blob', 'render', 'raw', 'media']
const SECTIONS = new Map<string, Section>([
  ['', ['code', () => ({ tool: 'get_repository_info', remarks: [FRONT_PAGE] })]],
  ...FILE_SECTIONS.map((name): [string, Section] => [name, ['code', fileOrFolder]]),
  ['blame', ['history', blame]],
  ['commit', ['history', commit]],
  ['commits', ['history', commitList]],
  ['compare', ['history', comparison]],
  ['branches', ['history', () => ({ tool: 'list_refs' })]],
  ['tags', ['history', () => ({ tool: 'list_refs' })]],
  ['issues', ['discussions', issueOrPull]],
  ['pulls', ['discussions', issueOrPull]],
  ['milestone', ['discussions', milestonePage]],
  ['releases', ['discussions', release]],
  ['wiki', ['discussions', wikiPage]],
  ['actions', ['ci', workflowRun]],
])

/** The call that shows what a web link of this Gitea does. Its arguments have yet to pass the tool's schema. */
export async function resolveLink(link: string, context: ToolContext): Promise<LinkTarget> {
  const url = URL.parse(link.trim())
  if (!url || !/^https?:$/.test(url.protocol))
    throw new ValidationError('That is not a web link. Give it whole, from https:// on.')
  const parsed = parseLink(url, await context.repositories.webAddresses(), unknownPage)
  if (!parsed)
    throw new ValidationError(
      'That link does not lead to the Gitea behind this gateway, and no other address is opened.',
    )
  if (parsed.section === 'attachments' || (parsed.name.owner === 'attachments' && parsed.section === ''))
    throw new ValidationError(
      'That link is to an attachment, and does not say whose. Give it as attachment to get_issue or get_pull_request.',
    )
  const section = SECTIONS.get(parsed.section)
  if (!section) throw unknownPage()
  const [toolset, resolve] = section
  context.requireToolset(toolset)
  const { args = {}, ...target } = await resolve(parsed, await context.repositories.open(parsed.name))
  const given = Object.entries(args).filter(([, value]) => value !== undefined)
  const unapplied = toolset === 'code' || toolset === 'history' ? remarkOnQuery(parsed) : []
  const remarks = [...(target.remarks ?? []), ...unapplied]
  return {
    tool: target.tool,
    args: { ...parsed.name, ...Object.fromEntries(given) },
    ...(remarks.length > 0 && { remarks }),
  }
}
