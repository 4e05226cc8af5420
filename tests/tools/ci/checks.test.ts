import { beforeAll, expect, inject, test } from 'vitest'
import { giteaEnv, useGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { answer, GITEA_NOT_FOUND, startProxy, when } from '../../support/proxy.js'
import { workTree } from '../../support/work-tree.js'

const sample = inject('sample')
const { api, addScratchRepository } = giteaAdmin(sample)
const commits = []
let name, fullName

beforeAll(async () => {
  const tree = workTree()
  for (let n = 0; n < 10; n += 1) commits.push(tree.commit(`Change ${n}`, { 'a.txt': `${n}\n` }))
  ;({ name, fullName } = await addScratchRepository({ tree }))
})

/** `get_commit` of a fresh commit with these checks, the oldest first. */
async function commitWith(checks, fault) {
  const ref = commits.pop()
  for (const [n, check] of checks.entries())
    await api('POST', `/repos/${fullName}/statuses/${ref}`, { context: `check ${n}`, ...check })
  const proxy = Object.assign(await startProxy(), { fault })
  return (await (await useGateway(giteaEnv(proxy.url))).call('get_commit', { ...name, ref })).text
}

test.each([
  [['warning', 'pending'], 'failure', { 1.24: 'warning', 1.25: 'pending' }],
  [['warning', 'success'], 'failure', { 1.24: 'warning', 1.25: 'success' }],
  [['skipped'], 'success', { 1.24: 'skipped' }],
  [['skipped', 'failure'], 'failure', {}],
  [['error', 'pending'], 'failure', {}],
])('%j combine as in Gitea', async (states, usual, older) => {
  const text = await commitWith(states.map((state) => ({ state })))
  expect(/^CI: (\w+)$/m.exec(text)[1]).toBe(older[sample.version.slice(0, 4)] ?? usual)
})

test('a failure on a later page of checks counts, and every check is listed', async () => {
  const text = await commitWith([{ state: 'failure' }, ...Array(55).fill({ state: 'success' })])
  expect(text).toContain('\nCI: failure\n')
  expect(text.match(/: check \d+/g)).toHaveLength(56)
})

test('checks that Gitea does not give are not "none"', async () => {
  expect(await commitWith([], when(/\/status\?/, answer(404, GITEA_NOT_FOUND)))).toContain('does not give the checks')
})
