import { emptyForge, fail, git, gitText, pageOf, routesOf, writtenBy } from './repositories.js'

/** Blanks become dashes, unless the title has dashes of its own. */
const slugOf = (title, hasMark = title.includes('-')) =>
  encodeURIComponent(hasMark ? `${title}.-` : title.replaceAll(' ', '-')).replaceAll('%20', '+')
const unescaped = (text) => decodeURIComponent(text.replaceAll('+', ' '))
const titleOf = (slug) => unescaped(slug.endsWith('.-') ? slug.slice(0, -2) : slug.replaceAll('-', ' '))
const fileOf = (slug) => (slug.endsWith('.md') ? decodeURIComponent(slug) : `${slug.replaceAll('+', ' ')}.md`)

/** The names at the wiki's top. A push replaces what was written through the API. */
async function wikiEntries({ wiki, wikiRepository }) {
  const pushed = wikiRepository && (await gitText(wikiRepository, 'ls-tree', '-z', '--name-only', 'main'))
  return pushed ? pushed.split('\0').filter(Boolean) : [...wiki.keys()].sort()
}

async function wikiFile({ wiki, wikiRepository }, name) {
  const isPushed = wikiRepository && (await git(wikiRepository, 'rev-parse', '--verify', 'main'))
  return isPushed ? (await git(wikiRepository, 'cat-file', 'blob', `main:${name}`))?.toString('base64') : wiki.get(name)
}

export function publicationRoutes(app, state) {
  const releases = routesOf(app, state, 'has_releases')
  releases('POST', '/releases', ({ forge }, request) => {
    const { user: author, created_at: published_at } = writtenBy(request)
    return {
      id: forge.releases.unshift({
        author,
        published_at,
        draft: false,
        prerelease: false,
        assets: [],
        ...request.body,
      }),
    }
  })
  releases('GET', '/releases', ({ forge }, { query }, reply) => pageOf(forge.releases, query, reply))

  const wiki = routesOf(app, state, 'has_wiki')
  wiki('POST', '/wiki/new', async (repository, { body }) => {
    const { forge, gitDir } = repository
    forge.wiki.set(fileOf(slugOf(body.title)), body.content_base64)
    forge.wikiRepository ??= { ...repository, gitDir: `${gitDir}.wiki`, forge: emptyForge(state) }
    await git(forge.wikiRepository, 'init', '--bare', '--template=', '--initial-branch=main')
    return {}
  })
  // It counts and pages every entry, and only then keeps the pages.
  wiki('GET', '/wiki/pages', async ({ forge }, { query }, reply) => {
    const entries = await wikiEntries(forge)
    if (entries.length === 0) return undefined
    return pageOf(entries, query, reply)
      .filter((name) => name.endsWith('.md'))
      .map((name) => name.slice(0, -3))
      .map((name) => ({ title: titleOf(name), sub_url: slugOf(titleOf(name), name.endsWith('.-') || undefined) }))
  })
  wiki('GET', '/wiki/page/:slug', async ({ forge }, { url }) => {
    const name = fileOf(url.split('/').at(-1))
    const content_base64 = await wikiFile(forge, name)
    if (content_base64 !== undefined) return { content_base64 }
    // It finds a file under the unescaped name too, and then looks for the commits of the escaped one.
    if ((await wikiFile(forge, unescaped(name))) !== undefined) throw fail(500, '')
    return undefined
  })
}
