import { randomUUID } from 'node:crypto'
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { giteaEnv, mirroredEnv, startGateway, useGateway } from '../../support/gateway.js'
import { BOT, createToken, giteaAdmin, PASSWORD } from '../../support/gitea-admin.js'
import { answer, startProxy, when } from '../../support/proxy.js'
import { lines } from '../../support/sample-files.js'
import { openPull } from '../../support/sample-forge.js'
import { until } from '../../support/scratch.js'
import { oneCommit } from '../../support/work-tree.js'

const sample = inject('sample')
const { api, push, addScratchRepository } = giteaAdmin(sample)
const PULLS = { reviewed: 1, hand: 2, forward: 3, unrelated: 4, gone: 5, fork: 6, agit: 7 }
const reviewer = `u${randomUUID().slice(0, 8)}`
let name, fullName, at, first, second, commentUrl

beforeAll(async () => {
  const tree = oneCommit({ 'a.txt': 'a\n' })
  const branch = (label, files = { [`${label}.txt`]: `from ${label}\n` }) => {
    tree.git('switch', '--quiet', '-c', label, 'main')
    return tree.commit(`Work on ${label}`, files)
  }
  const tips = Object.fromEntries(['hand', 'forward', 'unrelated', 'gone'].map((label) => [label, branch(label)]))
  const long = (word) => lines(3000, (row) => `${word} row ${row} of many`)
  first = branch('reviewed', { 'r.txt': 'one\ntwo\nthree\n', 'z.txt': long('first') })
  ;({ name, fullName } = await addScratchRepository({ tree }))
  at = `/repos/${fullName}`
  await api('PATCH', at, { has_pull_requests: true, allow_manual_merge: true })
  for (const head of ['reviewed', 'hand', 'forward', 'unrelated', 'gone'])
    await openPull(api, fullName, { title: head, head })

  const account = {
    username: reviewer,
    email: `${reviewer}@example.org`,
    password: PASSWORD,
    must_change_password: false,
  }
  await api('POST', '/admin/users', account)
  await api('PUT', `${at}/collaborators/${reviewer}`, { permission: 'write' })
  const other = giteaAdmin({ url: sample.url, adminToken: await createToken(sample.url, reviewer, ['all']) }).api
  const comments = ['Kept', 'Rewritten', 'Moved'].map((body, line) => ({ path: 'r.txt', new_position: line + 1, body }))
  await other('POST', `${at}/pulls/1/reviews`, { event: 'APPROVED', body: 'Fine.', comments })
  await other('POST', `${at}/pulls/1/reviews`, { event: 'PENDING', body: 'Unsent thought.' })
  await api('POST', `${at}/pulls/1/requested_reviewers`, { reviewers: [BOT] })
  commentUrl = (await api('POST', `${at}/issues/1/comments`, { body: 'Thanks.' })).html_url

  await api('POST', `${at}/forks`, { organization: 'strangers', name: name.repo })
  branch('fork')
  await push(`strangers/${name.repo}`, tree, ['fork'])
  await openPull(api, fullName, { title: 'fork', head: 'strangers:fork' })
  await api('DELETE', `/repos/strangers/${name.repo}`)
  await api('DELETE', `${at}/branches/gone`)
  branch('agit')
  await push(fullName, tree, ['HEAD:refs/for/main/topic'])

  tree.git('switch', '--quiet', 'reviewed')
  second = tree.commit('More', { 'r.txt': 'one\n2\nand a half\nthree\n', 'z.txt': long('second') })
  tree.git('switch', '--quiet', '--orphan', 'orphan')
  const orphan = tree.commit('Anew', { 'new.txt': 'anew\n' })
  tree.git('switch', '--quiet', 'main')
  tree.git('merge', '--quiet', '--ff-only', 'forward')
  tree.git('merge', '--quiet', '--no-ff', '-m', 'Merge by hand', 'hand')
  await push(fullName, tree, ['reviewed', 'orphan:unrelated', 'main'])
  for (const [label, MergeCommitID] of [
    ['hand', tree.git('rev-parse', 'main')],
    ['forward', tips.forward],
  ]) {
    const pull = `${at}/pulls/${PULLS[label]}`
    await until('the new merge base', async () => (await api('GET', pull)).merge_base === tips[label], 60)
    await until('the merge', () =>
      api('POST', `${pull}/merge`, { Do: 'manually-merged', MergeCommitID }).then(() => true),
    )
  }
  for (const [number, head] of [
    [PULLS.reviewed, second],
    [PULLS.unrelated, orphan],
  ])
    await until(
      'the new head',
      async () => (await api('GET', `${at}/git/commits/refs%2Fpull%2F${number}%2Fhead`)).sha === head,
    )
  await until('the stale review', async () => (await api('GET', `${at}/pulls/1/reviews`)).some(({ stale }) => stale))
}, 300_000)

test('Gitea counts and pages a pending review, and then leaves it out', async () => {
  const headers = { authorization: `token ${sample.token}` }
  const reply = await fetch(`${sample.url}/api/v1${at}/pulls/1/reviews?limit=1&page=2`, { headers })
  expect(await reply.json()).toEqual([])
  expect(reply.headers.get('x-total-count')).toBe('3')
})

describe.each([
  ['a mirror', mirroredEnv],
  ["Gitea's API", giteaEnv],
])('from %s', (_source, env) => {
  let gateway
  beforeAll(async () => {
    gateway = await startGateway(env())
  })
  afterAll(() => gateway.stop())
  const read = (label, args) => gateway.call('get_pull_request', { ...name, number: PULLS[label], ...args })

  test.each([
    ['reviewed', 'approved (stale: '],
    ['reviewed', 'on r.txt:1, '],
    ['reviewed', 'on r.txt:2 (outdated), '],
    ['reviewed', 'on r.txt:3 (outdated: the line is now 4), '],
    ['reviewed', `Review asked of: ${BOT}\n`],
    ['hand', 'merged by hand'],
    ['hand', '1 file changed:\nadded hand.txt'],
    ['hand', 'Merged by: keeper'],
    ['forward', 'Merge base: not known. It was merged by hand'],
    ['unrelated', 'no common history'],
    ['gone', 'Head branch: deleted'],
    ['fork', 'fork (of a deleted fork) into main'],
    ['agit', 'pushed with AGit'],
    ['agit', '+from agit'],
  ])('%s says %j', async (label, said) => {
    expect((await read(label)).text).toContain(said)
  })

  test.each([
    ['reviewed', 'Unsent thought'],
    ['reviewed', 'deleted'],
    ['forward', '0 files changed'],
  ])('%s does not say %j', async (label, said) => {
    expect((await read(label)).text).not.toContain(said)
  })

  test('the next call names the head', async () => {
    expect((await read('reviewed')).text).toContain(`"head":"${second}"`)
  })

  test('a page of an earlier head has its diff, and names the newer one', async () => {
    const { text, remarks } = await read('reviewed', { head: first, page: 2 })
    expect(text).toContain('+first row')
    expect(remarks).toContain(`is now ${second}`)
  })
})

test('without the history toolset, an earlier head is refused', async () => {
  const gateway = await useGateway({ ...giteaEnv(), TOOLSETS: 'discussions' })
  expect((await gateway.call('get_pull_request', { ...name, number: 1, head: first })).text).toContain('Start again')
})

test('links into a pull request open their part, or say that they do not', async () => {
  const gateway = await useGateway(giteaEnv())
  const open = async (path) => (await gateway.call('fetch', { id: `${sample.url}/${fullName}/${path}` })).text
  expect(await open(`pulls/1/commits/${first}`)).toContain('Work on reviewed')
  expect(await open(`pulls/1/files/${first}..${second}`)).toContain('-two')
  expect(await open(`pulls/1${new URL(commentUrl).hash}`)).toContain('points at what keeper wrote')
  expect(await open('pulls/1/files?whitespace=ignore-all')).toContain(
    'Not applied from the link: whitespace=ignore-all',
  )
  expect(await open('pulls/1/merge_box')).toContain('not to a page')
})

test.each([
  ['list_issues', {}],
  ['get_issue', { number: 1 }],
  ['get_pull_request', { number: PULLS.gone }],
  ['list_releases', {}],
])('%s doubts the authors of a migrated repository', async (tool, args) => {
  const proxy = await startProxy()
  const migrated = { ...(await api('GET', at)), original_url: 'https://forge.example.org/a/b.git' }
  proxy.fault = when(new RegExp(`${at}$`), answer(200, migrated))
  const gateway = await useGateway(giteaEnv(proxy.url))
  expect((await gateway.call(tool, { ...name, ...args })).remarks).toContain('credited to whoever migrated it')
})

test("a comment whose hunk ends at another line than its commit's is not quoted as current", async () => {
  const proxy = await startProxy()
  // Gitea leaves a pending review so when it is sent after a push.
  proxy.fault = when(/reviews\/\d+\/comments/, async (request, response) => {
    const [kept] = (await api('GET', request.url.replace('/api/v1', ''))).filter(({ body }) => body === 'Kept')
    answer(200, kept ? [{ ...kept, diff_hunk: '@@ -0,0 +1,2 @@\n+one\n+two' }] : [])(request, response)
  })
  const { text } = await (await useGateway(giteaEnv(proxy.url))).call('get_pull_request', { ...name, number: 1 })
  expect(text).toMatch(/on r\.txt:1 \(may be outdated\).*\n {2}\[Code not shown/)
})

test('a branch as head is ignored, with a remark', async () => {
  const gateway = await useGateway(giteaEnv())
  const { remarks } = await gateway.call('get_pull_request', { ...name, number: 1, head: 'reviewed' })
  expect(remarks).toContain('head is not a commit id, and was ignored')
})
