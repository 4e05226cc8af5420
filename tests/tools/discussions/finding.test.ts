import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { giteaEnv, startGateway, useGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { answer, hold, startProxy, when } from '../../support/proxy.js'
import { contextOf } from '../../support/sample-context.js'
import { until } from '../../support/scratch.js'
import { addOrganisation } from '../../support/teams.js'

const sample = inject('sample')
const { api, addRepository } = giteaAdmin(sample)
const titles = ({ text }) => [...text.matchAll(/#\d+: (.*?)(?: \[.*\])? \(keeper/g)].map(([, title]) => title)
const SMALL = ['a', 'b', 'c', 'd', 'e', 'f']
const [CHINESE, KOREAN, DECOMPOSED] = [
  '用户登录失败后页面空白',
  '서버를 재시작합니다',
  'Überlauf im Café'.normalize('NFD'),
]
let owner, gateway
const only = (...repos) => ({ ALLOWED_REPOS: repos.map((repo) => `${owner}/${repo}`).join() })
const list = (args) => gateway.call('list_issues', { owner, ...args })

beforeAll(async () => {
  ;({ owner } = await addOrganisation(sample))
  for (const repo of [...SMALL, 'busy']) await addRepository(`${owner}/${repo}`)
  const label = async (at, name) => (await api('POST', `${at}/labels`, { name, color: '#ee0701' })).id
  const add = (repo, title, ...labels) => api('POST', `/repos/${owner}/${repo}/issues`, { title, labels })
  await add('a', 'Small bug', await label(`/repos/${owner}/a`, 'bug'))
  await add('b', 'Capital bug', await label(`/repos/${owner}/b`, 'Bug'))
  await add('b', 'With a comma', await label(`/repos/${owner}/b`, 'slow, but sure'))
  await add('busy', 'Own bug', await label(`/repos/${owner}/busy`, 'bUg'))
  await add('busy', 'Shared bug', await label(`/orgs/${owner}`, 'BUG'))
  for (const title of [CHINESE, DECOMPOSED, 'Trunk drops vlan 699', 'Trunk drops vlan 700', '배포를 중단합니다'])
    await add('busy', title)
  for (let n = 0; n < 260; n += 1) await add('busy', `Tidy vlan ${n}`)
  await add('c', KOREAN)
  await add('c', 'PostgreSQL is slow')
  gateway = await startGateway({ ...giteaEnv(), ...only('*') })
  await until('the index', async () => (await api('GET', `/repos/${owner}/c/issues?q=slow`)).length > 0, 60)
}, 400_000)
afterAll(() => gateway.stop())

test.each([
  [{ labels: 'bug' }, ['Shared bug', 'Capital bug', 'Small bug']],
  [{ repo: 'busy', labels: 'bug' }, ['Shared bug', 'Own bug']],
  [{ repo: 'b', labels: 'Slow, but sure' }, ['With a comma']],
  [{ repo: 'b', labels: 'slow' }, []],
  [{ query: '登录失败' }, [CHINESE]],
  [{ query: '서버 재시작' }, [KOREAN]],
  [{ query: 'ÜBERLAUF' }, [DECOMPOSED]],
  [{ query: 'postgresql' }, ['PostgreSQL is slow']],
  [{ query: '699 trunk' }, ['Trunk drops vlan 699']],
  [{ query: 'vlan-699' }, ['Trunk drops vlan 699']],
])('list_issues %j', async (args, expected) => {
  expect(titles(await list(args))).toEqual(expected)
})

test.each([
  [{ labels: 'bug' }, 'in its usual letter cases only'],
  [{ query: '为什么登录失败' }, 'search takes a question'],
  [{ query: '없는말' }, "only Gitea's index was asked"],
])('list_issues %j says what it may lack', async (args, said) => {
  expect((await list(args)).text).toContain(said)
})

const search = (question, env) =>
  contextOf({ ...giteaEnv(), ...only('busy', 'c'), ...env }).repositories.searchIssues(question, 5)

test.each([
  ['为什么登录失败', CHINESE],
  ['서버 재시작', KOREAN],
  ['배포 중단', '배포를 중단합니다'],
  ['vlan 699', 'Trunk drops vlan 699'],
  ['café überlauf', DECOMPOSED],
])('a search for %s finds its issue first', async (question, title) => {
  expect((await search(question)).hits[0].title).toBe(title)
})

test('an index that compares bytes is asked for other cases and compositions', async () => {
  const proxy = await startProxy()
  await search('café', { GITEA_URL: proxy.url, ...only('busy') })
  const asked = proxy.requests.map((request) => new URLSearchParams(request.split('?')[1]).get('q'))
  expect(asked).toEqual(expect.arrayContaining(['Café', 'CAFÉ', 'café'.normalize('NFD')]))
})

test('a search for a common word says that it ranked only the newest', async () => {
  expect((await search('tidy')).warnings).toEqual([expect.stringContaining('Only the newest 50')])
})

test('one allowed repository is asked alone', async () => {
  const proxy = await startProxy()
  await search('tidy vlan', { GITEA_URL: proxy.url, ...only('a') })
  expect(proxy.requests.filter((request) => request.includes('issues') && !request.includes(`${owner}/a/`))).toEqual([])
})

test('of several, all are listed without reading through the rest', async () => {
  const proxy = await startProxy()
  const narrow = await useGateway({ ...giteaEnv(proxy.url), ...only(...SMALL) })
  expect(titles(await narrow.call('list_issues', {}))).toEqual([
    'PostgreSQL is slow',
    KOREAN,
    'With a comma',
    'Capital bug',
    'Small bug',
  ])
  expect(proxy.requests.filter((request) => request.includes('issues/search'))).toHaveLength(2)
})

test('slow issues give what there is and a gap, and their requests end', async () => {
  const [proxy, held] = [await startProxy(), hold()]
  proxy.fault = when(/q=zebra/, held.fault)
  const { hits, warnings } = await search('zebra postgresql', { GITEA_URL: proxy.url, ...only('c') })
  expect(hits).toMatchObject([{ title: 'PostgreSQL is slow' }])
  expect(warnings).toEqual([expect.stringContaining('Not all issues')])
  await until('the requests to end', () => held.dropped === held.waiting.length)
})

test('a failing index is a gap', async () => {
  const proxy = await startProxy()
  proxy.fault = when(/q=/, answer(500, { message: '' }))
  expect((await search('tidy', { GITEA_URL: proxy.url })).warnings).toEqual([expect.stringContaining('Not all issues')])
})
