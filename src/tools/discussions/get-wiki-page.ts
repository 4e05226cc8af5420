import type { GuardedDiscussions } from '../../access/discussions.js'
import { NotFoundError } from '../../core/errors.js'
import { nearest } from '../../core/nearest.js'
import { foldText, oneLine, plural } from '../../core/text.js'
import type { Wiki, WikiPage } from '../../sources/forge.js'
import { page, query } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { indent } from '../history/format.js'
import type { Output } from '../output.js'

interface PageText {
  readonly title: string
  readonly text: string
  readonly remarks?: Output['remarks']
}

const NO_WIKI = 'Gitea shows none: either the wiki has no pages yet, or it is closed to this account.'

export const getWikiPage = defineRepositoryTool({
  name: 'get_wiki_page',
  toolset: 'discussions',
  title: 'Read the wiki',
  description:
    "Shows a wiki page, or without a title lists the pages. Use it for a repository's wiki, which search and search_code do not cover. For documents among the code use get_file_contents.",
  input: { title: query.optional().describe('Default: the list of titles.'), page },
  async run(args, repository) {
    const { fullName } = repository.info
    const discussions = repository.discussions()

    if (!args.title) {
      const wiki = await discussions.wiki()
      const titles = wiki?.pages.map(({ title }) => oneLine(title)) ?? [NO_WIKI]
      const lines = titles.length > 0 ? titles : ['Gitea lists none.']
      return {
        kind: 'listing',
        heading: `Wiki pages of ${fullName}:`,
        lines,
        noun: 'titles',
        remarks: remarkOnUnlisted(wiki),
      }
    }
    const { title, text, remarks } = await readPage(discussions, args.title)
    const lines = [indent(text) || 'The page is empty, or too large for Gitea to send.']
    return { kind: 'listing', heading: `Wiki page "${oneLine(title)}" of ${fullName}:`, lines, remarks }
  },
})

function remarkOnUnlisted(wiki: Wiki | undefined): string[] {
  if (!wiki?.otherEntries) return []
  const others = plural(wiki.otherEntries, 'other file or folder', 'other files or folders')
  return [`Gitea does not list ${others}. A page in a folder opens by its path, such as title "folder/Page.md".`]
}

/** Looks for the page by its file name, then by a listed title, then as a path into a folder. */
async function readPage(discussions: GuardedDiscussions, wanted: string): Promise<PageText> {
  const named = wanted.endsWith('.md') ? await readFile(discussions, [wanted]) : undefined
  if (named) return named
  const wiki = await discussions.wiki()
  if (!wiki) throw new NotFoundError(NO_WIKI)
  const [page, ...namesakes] = findPages(wiki.pages, wanted)
  if (page) {
    const remark = `${namesakes.length + 1} files have this title. The name of one, with .md, picks it.`
    return { title: page.title, text: await discussions.wikiText(page), remarks: [namesakes.length > 0 && remark] }
  }
  const paths =
    wanted.includes('/') && wiki.otherEntries > 0
      ? [wanted, wanted.replaceAll(' ', '-')].map((path) => `${path}.md`)
      : []
  const inFolder = await readFile(discussions, paths)
  if (inFolder) return inFolder
  const titles = wiki.pages.map(({ title }) => title)
  const guess = nearest(wanted, titles)
  const advice = guess ? `Did you mean "${guess}"?` : 'Leave title out to list them.'
  const others = wiki.otherEntries > 0 ? ' Of the files in a wiki, Gitea serves only those that end in .md.' : ''
  throw new NotFoundError(oneLine(`No wiki page has the title "${wanted}". ${advice}${others}`))
}

async function readFile(discussions: GuardedDiscussions, paths: readonly string[]): Promise<PageText | undefined> {
  for (const path of new Set(paths.flatMap((each) => [each, each.normalize('NFC'), each.normalize('NFD')]))) {
    const text = await discussions.wikiFile(path)
    if (text !== undefined) return { title: path, text }
  }
  return undefined
}

/** Gitea spells a blank as a dash in some places, so the two count as one if nothing matches exactly. */
function findPages(pages: readonly WikiPage[], wanted: string): WikiPage[] {
  const loosely = (title: string): string => foldText(oneLine(title.replace(/[-+]/g, ' ')))
  const ways = [
    (title: string): boolean => title === wanted,
    (title: string): boolean => foldText(title) === foldText(wanted),
    (title: string): boolean => loosely(title) === loosely(wanted),
    (title: string): boolean => loosely(title) === loosely(wanted.replace(/(\.-)?\.md$/, '')),
  ]
  return ways.map((fits) => pages.filter(({ title }) => fits(title))).find((found) => found.length > 0) ?? []
}
