import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { giteaEnv, startGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { until } from '../../support/scratch.js'
import { addOrganisation } from '../../support/teams.js'

const sample = inject('sample')
const { api } = giteaAdmin(sample)
const asBot = giteaAdmin({ url: sample.url, adminToken: sample.token }).api
const WORD = 'quokka'
const READABLE = ['external#2', 'issues#1', 'off#2', 'open#1', 'open#2', 'pulls#2']
const named = (text) => [...text.matchAll(/\/(\w+#\d)/g)].map(([, name]) => name).sort()
let owner

beforeAll(async () => {
  const organisation = await addOrganisation(sample)
  owner = organisation.owner
  const all = ['code', 'issues', 'pulls']
  const units = { code: ['code'], issues: ['issues'], pulls: ['code', 'pulls'], open: all, off: all, external: all }
  for (const [repo, held] of Object.entries(units)) await organisation.addWithUnits(repo, held, WORD)
  await api('PATCH', `/repos/${owner}/off`, { has_issues: false })
  const external_tracker = { external_tracker_url: 'https://tracker.example.org', external_tracker_style: 'numeric' }
  await api('PATCH', `/repos/${owner}/external`, { has_issues: true, external_tracker })
  await api('POST', `/repos/${owner}/code/wiki/new`, { title: 'Home', content_base64: btoa(WORD) })
  await until(
    'the index',
    async () => (await asBot('GET', `/repos/issues/search?owner=${owner}&q=${WORD}`)).length === 12,
  )
}, 240_000)

describe('Gitea', () => {
  test('searches across repositories whatever their units', async () => {
    expect(await asBot('GET', `/repos/issues/search?owner=${owner}`)).toHaveLength(12)
  })

  test.each([
    'code/issues',
    'issues/issues?type=pulls',
    'pulls/issues?type=issues',
    'off/issues?type=issues',
    'external/issues?type=issues',
    'pulls/issues/1/comments',
    'code/wiki/pages',
  ])('refuses %s', (path) => expect(asBot('GET', `/repos/${owner}/${path}`)).rejects.toThrow(': 404'))
})

describe.each([
  ['across repositories', ['*'], READABLE],
  ['one by one', ['code', 'issues', 'pulls', 'off', 'external'], READABLE.filter((name) => !name.startsWith('open'))],
])('asking %s', (_way, repos, readable) => {
  let gateway
  beforeAll(async () => {
    const allowed = repos.map((repo) => `${owner}/${repo}`)
    gateway = await startGateway({ ...giteaEnv(), ALLOWED_REPOS: allowed.join() })
  })
  afterAll(() => gateway.stop())

  test.each([{}, { query: WORD }, { state: 'all' }])('list_issues %j keeps to the open units', async (args) => {
    expect(named((await gateway.call('list_issues', { owner, ...args })).text)).toEqual(readable)
  })

  test('a query that only a closed issue holds is answered like any other miss', async () => {
    const ask = async (query) => (await gateway.call('list_issues', { query })).content
    expect(await ask('Issue of code')).toEqual(await ask('Issue of nowhere'))
  })

  test('a label of a closed issue is not suggested', async () => {
    expect((await gateway.call('list_issues', { labels: 'tag-pull' })).text).not.toContain('tag-pulls')
  })

  test('search keeps to the open units', async () => {
    const found = named((await gateway.call('search', { query: WORD })).text)
    expect(found).toHaveLength(Math.min(5, readable.length))
    expect(readable).toEqual(expect.arrayContaining(found))
  })

  test.each(['code/issues/1', 'issues/pulls/2', 'pulls/issues', 'code/releases'])(
    'fetch of %s is refused',
    async (path) => {
      expect((await gateway.call('fetch', { id: `${sample.url}/${owner}/${path}` })).text).toMatch(
        /^Error: .*does not (show|let) this account/,
      )
    },
  )

  test('a list of one kind says that the other is closed', async () => {
    expect((await gateway.call('list_issues', { owner, repo: 'pulls' })).remarks).toContain(
      'does not show this account the issues',
    )
  })

  test('a closed wiki does not read as empty', async () => {
    expect((await gateway.call('get_wiki_page', { owner, repo: 'code' })).text).toContain('closed to this account')
  })

  test('an unknown owner is an error', async () => {
    expect((await gateway.call('list_issues', { owner: `${owner}x` })).text).toMatch(`Did you mean "${owner}"?`)
  })
})
