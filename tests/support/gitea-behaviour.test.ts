// What the gateway relies on, or has to avoid, in Gitea. `npm run test:gitea` holds a real one to the same.
import { expect, inject, test } from 'vitest'
import { BOT, createToken } from './gitea-admin.js'
import { LFS_TEXT, ORDINARY } from './sample-files.js'
import { hasRuns, VAULT } from './sample-forge.js'
import { SECRETS } from './sample-secrets.js'
import { until } from './scratch.js'

const { url, token, commits, version } = inject('sample')
const get = (path, as = token) => fetch(`${url}/api/v1${path}`, { headers: { authorization: `token ${as}` } })
const backend = (path) => get(`/repos/acme/backend/${path}`)

test('raw answers an unknown ref with the default branch, but not an unknown commit id', async () => {
  expect(await (await backend('raw/README.md?ref=nope')).text()).toBe(ORDINARY['README.md'])
  expect((await backend(`raw/README.md?ref=${'1'.repeat(40)}`)).status).toBe(404)
})

test('of a branch and a tag with one name, git/commits picks the tag and raw the branch', async () => {
  expect((await (await backend('git/commits/twin')).json()).sha).toBe(commits.first)
  expect((await backend('raw/text/crlf.txt?ref=twin')).status).toBe(200)
})

test('bad refs get 400 from git/trees and 422 from git/commits', async () => {
  expect((await backend('git/trees/nope')).status).toBe(400)
  expect((await backend('git/commits/main~1')).status).toBe(422)
})

test('git/trees lists COMMIT:FOLDER/, which a submodule is not', async () => {
  const list = (folder) => backend(`git/trees/${encodeURIComponent(`${commits.head}:${folder}/`)}`)
  expect((await (await list('src/billing')).json()).tree.map(({ path }) => path)).toEqual(['rates.py', 'retry.py'])
  expect((await list('vendor/shared')).status).toBe(400)
})

test('trees come 1,000 entries a page, and null past the end', async () => {
  const page = async (n) => (await get(`/repos/acme/wide/git/trees/main?recursive=true&per_page=5000&page=${n}`)).json()
  expect((await page(1)).tree).toHaveLength(1000)
  expect(await page(4)).toMatchObject({ tree: null, total_count: 2101 })
})

test('raw gives an LFS pointer and media the content', async () => {
  expect(await (await backend('raw/assets/data.csv?ref=main')).text()).toContain('oid sha256:')
  expect(await (await backend('media/assets/data.csv?ref=main')).text()).toBe(LFS_TEXT)
})

test('lists are clamped to 50, and count the whole in a header', async () => {
  const response = await get('/repos/search?limit=500')
  expect((await response.json()).data).toHaveLength(50)
  expect(Number(response.headers.get('x-total-count'))).toBeGreaterThan(60)
})

test('a closed repository is 404, a wrong token 401, and a missing scope 403 with its name', async () => {
  expect((await get('/repos/acme/payroll')).status).toBe(404)
  expect((await get('/version', '0'.repeat(40))).status).toBe(401)
  const short = await get('/repos/acme/backend', await createToken(url, BOT, ['read:user']))
  expect([short.status, (await short.json()).message]).toEqual([403, expect.stringContaining('[read:repository]')])
})

const vault = (path) => get(`/repos/acme/vault/${path}`)
const fromVault = async (path) => (await vault(path)).json()

test.each(['labels=nosuchlabel', 'state=bogus'])(
  'issues ignores the filter %s, and includes pull requests',
  async (filter) => {
    expect((await fromVault(`issues?${filter}`)).map(({ number }) => number).sort()).toEqual([VAULT.issue, VAULT.pull])
  },
)

test('issues/N answers for a pull request, but pulls/N not for an issue', async () => {
  expect((await fromVault(`issues/${VAULT.pull}`)).pull_request).toMatchObject({ merged: false })
  expect((await vault(`pulls/${VAULT.issue}`)).status).toBe(404)
})

test('comments ignore page', async () => {
  expect(await fromVault(`issues/${VAULT.issue}/comments?page=5&limit=1`)).toHaveLength(1)
})

test('the issue search finds secrets, and takes several words for one phrase', async () => {
  await until('the index', async () => (await fromVault(`issues?q=${SECRETS.github}`)).length === 2)
  expect(await fromVault('issues?q=postgres%20use')).toEqual([])
})

test('a line comment carries raw lines of the diff, from a denied file too', async () => {
  const [{ id }] = await fromVault(`pulls/${VAULT.pull}/reviews`)
  const comments = await fromVault(`pulls/${VAULT.pull}/reviews/${id}/comments`)
  expect(comments.find(({ path }) => path === '.env').diff_hunk).toContain(SECRETS.inDeniedFile)
})

test('a wiki page opens only by its sub_url, and a wiki without pages is 404', async () => {
  expect(await fromVault('wiki/pages')).toMatchObject([{ title: 'On-call guide', sub_url: 'On-call+guide.-' }])
  expect((await vault('wiki/page/On-call+guide.-')).status).toBe(200)
  expect((await vault('wiki/page/On-call%20guide')).status).toBe(404)
  expect((await backend('wiki/pages')).status).toBe(404)
})

test('a log has time stamps and colour codes, and is 404 through another repository', async () => {
  const log = await (await vault(`actions/jobs/${VAULT.job}/logs`)).text()
  expect(log).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{7}Z Use /)
  expect(log).toContain('\u001b[1m')
  expect((await backend(`actions/jobs/${VAULT.job}/logs`)).status).toBe(404)
})

test('every version lists tasks, but a reader gets runs only from 1.26 on', async () => {
  expect((await fromVault('actions/tasks')).workflow_runs).toMatchObject([
    { name: 'deploy', status: 'failure', run_number: 1 },
  ])
  expect((await vault('actions/runs')).status).toBe(hasRuns(version) ? 200 : version.startsWith('1.25') ? 403 : 404)
})

test('issues take a scope of their own, and the Link header names the public address', async () => {
  const short = await get('/repos/acme/vault/issues', await createToken(url, BOT, ['read:repository']))
  expect([short.status, (await short.json()).message]).toEqual([403, expect.stringContaining('[read:issue]')])
  expect((await get('/repos/search?limit=1')).headers.get('link')).toContain(`<${url}/api/v1/`)
})
