// Gitea lists a wiki's files by title, but serves by title only those that are named as its own editor names them.
import { route, withEncodedPart } from '../../clients/gitea.js'
import { decodeText } from '../../core/decode.js'
import { ExternalServiceError, NotFoundError } from '../../core/errors.js'
import type { Wiki, WikiPage } from '../forge.js'
import * as schemas from './discussion-schemas.js'
import type { RepositoryApi } from './repository-api.js'

const MAX_FILE_NAMES = 40

/** `undefined` for a wiki that was never written, and for one closed to this account: Gitea answers both alike. */
export async function listWiki(api: RepositoryApi): Promise<Wiki | undefined> {
  api.requireUnit('Wiki')
  const found = await api.filteredList(route`wiki/pages`, schemas.wikiPages).catch((error) => {
    if (!(error instanceof ExternalServiceError)) throw error
    throw new ExternalServiceError(
      error.message,
      'Gitea also fails to list a wiki in which a file\'s name has a stray "%". ' +
        'A title that ends in .md opens a file without the list.',
    )
  })
  return found && { pages: found.items, otherEntries: found.leftOut }
}

/** Tries the page's slug, and the file names that its title may stand for. One failure of Gitea is passed over. */
export async function readWikiPage(api: RepositoryApi, { title, slug }: WikiPage): Promise<string> {
  const byName = fileNamesOf(title).map((name) => encodeURIComponent(name))
  // Asked by its slug for a pushed "Café.md", Gitea finds the file and then fails with a 500.
  const isEscaped = slug.includes('%') && !/[%/]/.test(title)
  let failure: unknown
  for (const name of isEscaped ? [...byName.slice(0, 1), slug, ...byName.slice(1)] : [slug, ...byName]) {
    try {
      const text = await readWikiFile(api, name)
      if (text !== undefined) return text
    } catch (error) {
      if (failure || !(error instanceof ExternalServiceError)) throw error
      failure = error
    }
  }
  if (failure) throw failure
  throw new NotFoundError(
    "Gitea lists that wiki page, but does not serve it by its title. Give its file's exact name, with .md, as title.",
  )
}

/** `encodedName` is a page's slug, or a URL-encoded path that ends in `.md`. */
export async function readWikiFile(api: RepositoryApi, encodedName: string): Promise<string | undefined> {
  api.requireUnit('Wiki')
  const bytes = await api.json(withEncodedPart(route`wiki/page`, encodedName), schemas.wikiContent)
  if (!bytes) return undefined
  const decoded = decodeText(bytes, { fallbacks: api.call.fallbackEncodings })
  if (!decoded) throw new NotFoundError('That wiki page is a binary file, so it has no text.')
  return decoded.text
}

/** A blank in a title may be a blank, a dash or a plus in the file's name. The likelier names come first. */
function fileNamesOf(title: string): string[] {
  const [first = '', ...words] = title.split(' ')
  const joinedBy = (joints: readonly string[]): string[] =>
    words.reduce(
      (names, word) => names.flatMap((name) => joints.map((joint) => name + joint + word)).slice(0, MAX_FILE_NAMES),
      [first],
    )
  const names = [title, title.replaceAll(' ', '-'), title.replaceAll('   ', '++ '), title.replaceAll('   ', ' - ')]
  const mixed = [...joinedBy([' ', '-']), ...joinedBy([' ', '-', '+'])]
  return [...new Set([...names, ...mixed])].slice(0, MAX_FILE_NAMES).map((name) => `${name}.md`)
}
