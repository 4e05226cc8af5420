import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { giteaEnv, startGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { oneCommit } from '../../support/work-tree.js'

const sample = inject('sample')
const { api, addScratchRepository } = giteaAdmin(sample)
const GUIDE = 'ガイド'
const FILES = [
  'Home',
  'Release Notes',
  'My-mixed notes',
  'C++ tips',
  'Café',
  GUIDE.normalize('NFD'),
  'Why? (and how)',
  'guides/Home',
  'guides/Set up',
  'Twin page',
  'Twin-page',
]
let gateway, name, fullName

beforeAll(async () => {
  ;({ name, fullName } = await addScratchRepository({ tree: oneCommit({ 'a.txt': 'a\n' }) }))
  await api('POST', `/repos/${fullName}/wiki/new`, { title: 'Home', content_base64: btoa('First') })
  const pictures = Array.from({ length: 50 }, (_, n) => [`A${n}.png`, 'picture'])
  const tree = oneCommit(
    Object.fromEntries([...pictures, ...FILES.map((file) => [`${file}.md`, `Text of ${file}.\n`])]),
  )
  const header = `http.extraHeader=Authorization: token ${sample.adminToken}`
  await tree.gitAsync('-c', header, 'push', '--quiet', '--force', `${sample.url}/${fullName}.wiki.git`, 'main')
  gateway = await startGateway(giteaEnv())
})
afterAll(() => gateway.stop())
const open = (path) => gateway.call('fetch', { id: `${sample.url}/${fullName}/wiki${path}` })

test('Gitea pages the files before it keeps the pages', async () => {
  expect(await api('GET', `/repos/${fullName}/wiki/pages?limit=50`)).toEqual([])
})

test('Gitea serves a pushed file by its name, not by the address that it lists', async () => {
  await expect(api('GET', `/repos/${fullName}/wiki/page/Release-Notes`)).rejects.toThrow(': 404')
  expect(await api('GET', `/repos/${fullName}/wiki/page/Release%20Notes.md`)).toHaveProperty('content_base64')
})

test('every page is listed, and what is not listed is told', async () => {
  const { text, remarks } = await gateway.call('get_wiki_page', name)
  expect(text.split('\n').slice(2)).toHaveLength(9)
  expect(remarks).toContain('does not list 51 other files or folders')
})

test.each([
  ['Release Notes', 'Release Notes'],
  ['My mixed notes', 'My-mixed notes'],
  ['C tips', 'C++ tips'],
  ['C++ tips', 'C++ tips'],
  ['Café', 'Café'],
  [GUIDE, GUIDE.normalize('NFD')],
  ['Why? (and how)', 'Why? (and how)'],
  ['guides/Set up', 'guides/Set up'],
  ['Twin page.md', 'Twin page'],
])('the title %s opens', async (title, file) => {
  expect((await gateway.call('get_wiki_page', { ...name, title })).text).toContain(`Text of ${file}.`)
})

test('a title that two files have says so', async () => {
  expect((await gateway.call('get_wiki_page', { ...name, title: 'Twin page' })).remarks).toContain(
    '2 files have this title',
  )
})

test.each([
  ['', 'Text of Home.'],
  ['/guides/Home', 'Text of guides/Home.'],
  ['/guides%2FHome.md', 'Text of guides/Home.'],
  ['/raw/Twin%20page.md', 'Text of Twin page.'],
  ['/Home?action=_revision', "the page's history, which cannot be read"],
  ['/raw/A1.png', 'serves only those that end in .md'],
  ['/elsewhere/Home', 'No wiki page has the title'],
  ['?action=_new', 'not to a page'],
  ['/commit/0123456789abcdef', 'not to a page'],
])('the link wiki%s', async (path, expected) => {
  expect((await open(path)).text).toContain(expected)
})
