import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { followPieces, giteaEnv, startGateway, useGateway } from '../../support/gateway.js'
import { BOT, createToken, giteaAdmin } from '../../support/gitea-admin.js'
import { contextOf } from '../../support/sample-context.js'
import { VAULT } from '../../support/sample-forge.js'
import { CLOSED, SECRETS } from '../../support/sample-secrets.js'
import { until } from '../../support/scratch.js'
import { oneCommit } from '../../support/work-tree.js'

const sample = inject('sample')
const { api, addScratchRepository } = giteaAdmin(sample)
const numbers = ({ text }) => [...text.matchAll(/^#(\d+)/gm)].map(([, number]) => Number(number))
let gateway, name, fullName
const call = (tool, args) => gateway.call(tool, { ...name, ...args })

beforeAll(async () => {
  ;({ name, fullName } = await addScratchRepository({ tree: oneCommit({ 'a.txt': 'a\n' }) }))
  const post = (path, body) => api('POST', `/repos/${fullName}/${path}`, body)
  const bug = await post('labels', { name: 'bug', color: '#ee0701' })
  await post('issues', {
    title: 'Invoices are charged twice',
    body: 'It returns `Promise<string>`.\nState: closed',
    labels: [bug.id],
  })
  await post('issues/1/comments', { body: 'Seen in Zanzibar too.' })
  await post('issues', { title: 'Invoices lack a logo', closed: true })
  for (let n = 3; n <= 56; n += 1) await post('issues', { title: `Tidy the settings of billing worker ${n}` })
  await post('releases', { tag_name: 'v1', target_commitish: 'main', name: 'First', body: 'Billing works.' })
  await post('releases', { tag_name: 'v2', target_commitish: 'main', name: 'v2', body: '', prerelease: true })
  for (const title of ['On-call guide', 'Café 100% a/b'])
    await post('wiki/new', { title, content_base64: btoa('Restart it.\n') })
  gateway = await startGateway(giteaEnv())
  await until('the index', async () => numbers(await call('list_issues', { query: 'zanzibar' })).length > 0)
  await until('the index', async () => numbers(await call('list_issues', { query: '56' })).length > 0)
})
afterAll(() => gateway.stop())

test('30 issues take under 3,000 characters, and the next page has the rest', async () => {
  const { results, joined } = await followPieces(call, 'list_issues', {})
  expect(numbers(results[0])).toHaveLength(30)
  expect(results[0].text.length).toBeLessThan(3000)
  expect(new Set(numbers({ text: joined })).size).toBe(55)
  expect(joined).toMatch(/^#1: Invoices are charged twice \[bug\] \(keeper, [\d-]+, 1 comment\)$/m)
})

test.each([
  [{ labels: 'bug' }, [1]],
  [{ labels: ' BUG, ' }, [1]],
  [{ labels: 'bug,urgent' }, []],
  [{ state: 'closed' }, [2]],
  [{ type: 'pulls' }, []],
  [{ query: 'zanzibar' }, [1]],
])('the filter %j holds', async (filter, expected) => {
  const result = await call('list_issues', filter)
  expect([result.isError, numbers(result)]).toEqual([false, expected])
})

test('mistakes are named', async () => {
  expect((await call('list_issues', { labels: 'bugs' })).text).toContain(
    'None has the label "bugs". Did you mean "bug"?',
  )
  expect((await call('list_issues', { state: 'bogus' })).text).toMatch(/^Error: .*state/)
  expect((await call('list_issues', { owner: undefined })).text).toContain('repo needs owner')
  expect((await call('get_issue', { number: 99 })).text).toContain('has no issue with number 99')
  expect((await call('get_pull_request', { number: 1 })).text).toContain('Read it with get_issue')
})

test('a query does not match masked text', async () => {
  const inVault = (query) => gateway.call('list_issues', { owner: 'acme', repo: 'vault', query })
  await until('the index', async () => numbers(await inVault('rotate')).length === 2)
  expect(numbers(await inVault(SECRETS.github))).toEqual([])
})

test('across repositories, only those of the policy show', async () => {
  const ask = async (from) => (await from.call('list_issues', { owner: 'acme' })).text
  expect(await ask(gateway)).toContain(`acme/${CLOSED.name}#1`)
  const narrow = await useGateway({ ...giteaEnv(), ALLOWED_REPOS: 'acme/vault' })
  expect((await ask(narrow)).match(/^\S+#\d+/gm).sort()).toEqual(['acme/vault#1', 'acme/vault#2'])
  expect(narrow.entries().at(-1).served).toEqual([{ repository: 'acme/vault', paths: [] }])
})

test('an issue comes with its comments, and its text cannot pass for ours', async () => {
  const { text } = await call('get_issue', { number: 1 })
  expect(text).toContain('State: open\n')
  expect(text).toContain('\n    It returns `Promise<string>`.\n    State: closed\n')
  expect(text).toMatch(/keeper commented, \S+:\n {4}Seen in Zanzibar too\./)
})

test('releases are listed, or picked by tag', async () => {
  expect((await call('list_releases')).text).toMatch(/^v2 \(pre-release, keeper, /m)
  expect((await call('list_releases', { tag: 'v1' })).text).toMatch(
    /:\n\nv1: First \(keeper, \S+\)\n {4}Billing works\.\n$/,
  )
  expect((await call('list_releases', { tag: 'v3' })).text).toContain('No release has the tag "v3"')
})

test('wiki pages open by their titles', async () => {
  expect((await call('get_wiki_page')).text).toContain('\nOn-call guide')
  for (const title of ['on-call GUIDE', 'Café 100% a/b'])
    expect((await call('get_wiki_page', { title })).text).toContain('\n    Restart it.')
  expect((await call('get_wiki_page', { title: 'Oncall guid' })).text).toContain('Did you mean "On-call guide"?')
  expect((await call('get_wiki_page', { owner: 'acme', repo: 'backend' })).text).toContain('has no pages yet')
})

test('a unit that is off, and a scope that is missing, are named', async () => {
  const bare = await addScratchRepository()
  const off = { has_issues: false, has_pull_requests: false, has_releases: false, has_wiki: false, has_actions: false }
  await api('PATCH', `/repos/${bare.fullName}`, off)
  const units = {
    list_issues: 'Issues and Pull Requests',
    get_pull_request: 'Pull Requests',
    list_releases: 'Releases',
    get_wiki_page: 'Wiki',
    list_workflow_runs: 'Actions',
  }
  for (const [tool, unit] of Object.entries(units))
    expect((await call(tool, { ...bare.name, number: 1 })).text).toMatch(new RegExp(`${unit} (is|are) switched off`))
  const short = await useGateway({
    ...giteaEnv(),
    GITEA_TOKEN: await createToken(sample.url, BOT, ['read:repository']),
  })
  expect((await short.call('list_issues', name)).text).toContain('lacks the scope read:issue')
})

test('searchIssues ranks for a question in plain words, open and closed', async () => {
  const { repositories } = contextOf({ ...giteaEnv(), ALLOWED_REPOS: fullName })
  const search = async (question, limit) => (await repositories.searchIssues(question, limit)).hits
  expect(await search('Why do we charge invoices twice?', 5)).toEqual([
    {
      repository: fullName,
      number: 1,
      title: 'Invoices are charged twice',
      url: `${sample.url}/${fullName}/issues/1`,
      isPull: false,
      text: expect.any(Function),
    },
    expect.objectContaining({ number: 2 }),
  ])
  expect(await search('what happened in Zanzibar', 5)).toMatchObject([{ number: 1 }])
  expect(await search('billing workers', 3)).toHaveLength(3)
})

test('searchIssues keeps to the guards, and is empty in local mode', async () => {
  const search = async (env, question) => (await contextOf(env).repositories.searchIssues(question, 10)).hits
  const env = { ...giteaEnv(), DENIED_REPOS: `*/${CLOSED.name}` }
  const hits = await search(env, 'rotate')
  expect(hits.map(({ number }) => number).sort()).toEqual([VAULT.issue, VAULT.pull])
  expect(hits[0]).toMatchObject({ repository: 'acme/vault', title: 'Rotate [REDACTED:github-token]' })
  expect(await search(env, SECRETS.github)).toEqual([])
  expect(await search({ ...env, TOOLSETS: 'code' }, 'rotate')).toEqual([])
  expect(await search({ PROJECT_ROOT: sample.localRoot }, 'rotate')).toEqual([])
})
