import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { expect, test } from 'vitest'

const ROOT = new URL('../../', import.meta.url)
const PAGES = ['README.md', ...readdirSync(new URL('docs/', ROOT)).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
)

/** The page without its code blocks, where `#` starts no heading and brackets make no link. */
const proseOf = (url) => readFileSync(url, 'utf8').replace(/^```.*?^```$/gms, '')

/** The anchors that Gitea and GitHub make from the page's headings. */
function anchorsOf(url) {
  return [...proseOf(url).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  )
}

function relativeLinksOf(page) {
  const url = new URL(page, ROOT)
  return [...proseOf(url).matchAll(/\]\(([^)\s]+)\)/g)]
    .map(([, link]) => ({ link, target: new URL(link, url) }))
    .filter(({ target }) => target.protocol === 'file:')
}

function resolves(target) {
  return existsSync(target) && (target.hash === '' || anchorsOf(target).includes(decodeURI(target.hash.slice(1))))
}

test.each(PAGES)('every relative link and anchor in %s resolves', (page) => {
  const broken = relativeLinksOf(page).filter(({ target }) => !resolves(target))
  expect(broken.map(({ link }) => link)).toEqual([])
})

test('every page of the manual is at most two links from the README', () => {
  const linkedFrom = (page) => relativeLinksOf(page).map(({ target }) => target.pathname.slice(ROOT.pathname.length))
  const first = linkedFrom('README.md').filter((path) => PAGES.includes(path))
  const reached = ['README.md', ...first, ...first.flatMap(linkedFrom)]
  expect(PAGES.filter((page) => !reached.includes(page))).toEqual([])
})
