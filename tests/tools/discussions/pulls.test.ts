import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { followPieces, giteaEnv, mirroredEnv, startGateway, useGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { GIT_OVER_HTTP_OFF, startProxy } from '../../support/proxy.js'
import { lines } from '../../support/sample-files.js'
import { openPull, VAULT } from '../../support/sample-forge.js'
import { SECRETS } from '../../support/sample-secrets.js'
import { until } from '../../support/scratch.js'
import { oneCommit } from '../../support/work-tree.js'

const { api, push, addScratchRepository } = giteaAdmin(inject('sample'))
const PULLS = { reviewed: 1, fork: 2, gone: 3, merged: 4 }
let name

beforeAll(async () => {
  const tree = oneCommit({ 'retry.py': 'def retry():\n    return 3\n' })
  const branch = (label, files) => {
    tree.git('switch', '--quiet', '-c', label, 'main')
    tree.commit(`Work on ${label}`, files)
  }
  const many = Array.from({ length: 60 }, (_, n) => [`sql/${n + 10}.sql`, lines(40, (row) => `INSERT ${n} ${row};`)])
  branch('gone', { 'gone.txt': 'from gone\n' })
  branch('merged', { 'merged.txt': 'from merged\n' })
  branch('reviewed', { 'retry.py': 'def retry():\n    return 5\n', ...Object.fromEntries(many) })
  const made = await addScratchRepository()
  // Gitea may make the first branch of the first push the default, which then cannot be deleted.
  await push(made.fullName, tree, ['main'])
  await push(made.fullName, tree)
  const at = `/repos/${made.fullName}`
  name = made.name

  await openPull(api, made.fullName, { title: 'Retry more', body: 'Three is too few.', head: 'reviewed' })
  const comments = [
    { path: 'retry.py', new_position: 2, body: 'Why five?' },
    { path: 'retry.py', old_position: 2, body: 'This was fine.' },
  ]
  await api('POST', `${at}/pulls/1/reviews`, { event: 'COMMENT', body: 'One question.', comments })
  await api('POST', `${at}/issues/1/comments`, { body: 'Will look.' })
  const head = tree.commit('Add a note', { 'note.txt': 'later\n' })
  await push(made.fullName, tree)
  const headOfPull = () => api('GET', `${at}/git/commits/refs%2Fpull%2F1%2Fhead`)
  await until('the new head', async () => (await headOfPull()).sha === head)

  await api('POST', `${at}/forks`, { organization: 'strangers', name: name.repo })
  branch('fork', { 'fork.txt': 'from fork\n' })
  await push(`strangers/${name.repo}`, tree, ['fork'])
  await openPull(api, made.fullName, { title: 'Fork', head: 'strangers:fork' })
  await openPull(api, made.fullName, { title: 'Gone', head: 'gone' })
  await api('DELETE', `${at}/branches/gone`)
  await openPull(api, made.fullName, { title: 'Merged', head: 'merged' })
  await until('the merge', () => api('POST', `${at}/pulls/4/merge`, { Do: 'merge' }).then(() => true))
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
  const call = (tool, args) => gateway.call(tool, { ...name, ...args })

  test('the pages hold the talk, the commits and every file', async () => {
    const { results, joined } = await followPieces(call, 'get_pull_request', { number: PULLS.reviewed })
    expect(results.length).toBeGreaterThan(1)
    for (const part of [
      'Branches: reviewed into main\n',
      'CI: none',
      '    One question.',
      '    Will look.',
      '2 commits ahead',
      '62 files changed',
      '+INSERT 59 40;',
    ])
      expect(joined).toContain(part)
  })

  test('a line comment quotes the diff that its review saw', async () => {
    const { text } = await call('get_pull_request', { number: PULLS.reviewed, path: 'retry.py' })
    expect(text).toMatch(
      /on retry.py:2, \S+:\n {2}\| {2}def retry\(\):\n {2}\| - {4}return 3\n {2}\| \+ {4}return 5\n {4}Why five\?/,
    )
    expect(text).toMatch(/on retry.py:2 \(old side\), \S+:\n.*\n {2}\| - {4}return 3\n {4}This was fine\./)
    expect(text).not.toContain('INSERT')
  })

  test.each(['fork', 'gone', 'merged'])('the one called %s still shows its diff', async (label) => {
    const { text } = await call('get_pull_request', { number: PULLS[label] })
    expect(text).toContain(`1 file changed:\nadded ${label}.txt (+1 -0)\n`)
    expect(text).toContain(`+from ${label}`)
    expect(text).toContain(`Branches: ${label}${label === 'fork' ? ' (of a fork)' : ''} into main`)
    expect(text.includes('State: merged')).toBe(label === 'merged')
  })

  test('quotes are masked inside a key, and withheld for a denied file under any name', async () => {
    const { text } = await gateway.call('get_pull_request', { owner: 'acme', repo: 'vault', number: VAULT.pull })
    expect(text).toContain('  | +[REDACTED:private-key]\n    Inside the key.')
    expect(text).toContain('  | -[REDACTED:private-key]\n    Inside the old key.')
    expect(text).toContain('[Code not shown: the path is denied.]\n    In a denied file.')
    expect(text).toMatch(/\[Code not shown: .*denied.*\]\n {4}In a denied file under a new name/)
    for (const secret of Object.values(SECRETS)) expect(text).not.toContain(secret.slice(-14))
  })
})

test("a fork's diff shows where git over HTTP is off", async () => {
  const proxy = await startProxy()
  proxy.fault = GIT_OVER_HTTP_OFF
  const gateway = await useGateway(mirroredEnv(proxy.url))
  expect((await gateway.call('get_pull_request', { ...name, number: PULLS.fork })).text).toContain('+from fork')
})
