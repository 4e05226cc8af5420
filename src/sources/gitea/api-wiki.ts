import { type GiteaClient, route, withEncodedPart } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { decodeText } from '../../core/decode.js'
import { ExternalServiceError, NotFoundError } from '../../core/errors.js'
import type { Wiki, WikiPage } from '../forge.js'
import * as schemas from './discussion-schemas.js'
import { filteredList } from './pages.js'

const MAX_FILE_NAMES = 40

/** Gitea lists a wiki's files by title, and serves by title only those that are named as its own editor names them. */
export class ApiWiki {
  readonly #client: GiteaClient
  readonly #name: readonly string[]
  readonly #call: Call

  constructor(client: GiteaClient, name: readonly string[], call: Call) {
    this.#client = client
    this.#name = name
    this.#call = call
  }

  async list(): Promise<Wiki | undefined> {
    const list = route`api/v1/repos/${this.#name}/wiki/pages`
    const found = await filteredList(this.#client, list, schemas.wikiPages, this.#call).catch((error) => {
      if (!(error instanceof ExternalServiceError)) throw error
      throw new ExternalServiceError(
        `${error.message} Gitea also fails to list a wiki in which a file's name has a stray "%". ` +
          'A title that ends in .md opens a file without the list.',
      )
    })
    return found && { pages: found.items, otherEntries: found.leftOut }
  }

  async text({ title, slug }: WikiPage): Promise<string> {
    const byName = fileNamesOf(title).map((name) => encodeURIComponent(name))
    // Asked by its slug for a pushed "Café.md", Gitea finds the file and then fails with a 500.
    const isEscaped = slug.includes('%') && !/[%/]/.test(title)
    let failure: unknown
    for (const part of isEscaped ? [...byName.slice(0, 1), slug, ...byName.slice(1)] : [slug, ...byName]) {
      try {
        const text = await this.#read(part)
        if (text !== undefined) return text
      } catch (error) {
        if (failure || !(error instanceof ExternalServiceError)) throw error
        failure = error
      }
    }
    throw (
      failure ??
      new NotFoundError(
        "Gitea lists that wiki page, but does not serve it by its title. Give its file's exact name, with .md, as title.",
      )
    )
  }

  file(path: string): Promise<string | undefined> {
    return this.#read(encodeURIComponent(path))
  }

  async #read(part: string): Promise<string | undefined> {
    const path = withEncodedPart(route`api/v1/repos/${this.#name}/wiki/page`, part)
    const bytes = await this.#client.json(path, schemas.wikiContent, this.#call)
    if (!bytes) return undefined
    const decoded = decodeText(bytes, { fallbacks: this.#call.fallbackEncodings })
    if (!decoded) throw new NotFoundError('That wiki page is a binary file, so it has no text.')
    return decoded.text
  }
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
