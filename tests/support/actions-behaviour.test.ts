// What the gateway relies on, or has to avoid, in Gitea's Actions, checks and accounts.
import { beforeAll, expect, inject, test } from 'vitest'
import { giteaAdmin } from './gitea-admin.js'
import { hasAttempts, hasRuns, VAULT } from './sample-forge.js'
import { runJobs, workflow } from './sample-runner.js'
import { oneCommit } from './work-tree.js'

const sample = inject('sample')
const { url, token, version } = sample
const { api, push, addScratchRepository } = giteaAdmin(sample)
const get = (path) => fetch(`${url}/api/v1/repos/${path}`, { headers: { authorization: `token ${token}` } })
const json = async (path) => (await get(path)).json()
const passed = { test: { passed: true, log: 'fine' } }
let fullName, tree

beforeAll(async () => {
  tree = oneCommit(workflow('test'))
  ;({ fullName } = await addScratchRepository({ tree }))
  await runJobs(sample, fullName, passed)
})

test('the log of a job that no repository has is 500 before 1.26', async () => {
  expect((await get('acme/vault/actions/jobs/987654/logs')).status).toBe(hasRuns(version) ? 404 : 500)
})

test('a reader can ask for one job from 1.25 on', async () => {
  expect((await get(`acme/vault/actions/jobs/${VAULT.job}`)).status).toBe(version.startsWith('1.24') ? 404 : 200)
})

test.each([
  `runs/${VAULT.run}`,
  `jobs/${VAULT.job}`,
  `runs/${VAULT.run}/attempts/1`,
  `runs/${VAULT.run}/attempts/1/jobs`,
])('%s is 404 through another repository', async (path) =>
  expect((await get(`${fullName}/actions/${path}`)).status).toBe(404),
)

test("a run's jobs are not listed through another repository", async () => {
  const response = await get(`${fullName}/actions/runs/${VAULT.run}/jobs`)
  expect(response.ok ? (await response.json()).jobs : []).toEqual([])
})

test.runIf(hasRuns(version))('the filter branch does not find the run of a tag', async () => {
  tree.git('tag', 'v1')
  await push(fullName, tree)
  await runJobs(sample, fullName, passed)
  expect((await json(`${fullName}/actions/runs`)).workflow_runs[0].path).toBe('ci.yml@refs/tags/v1')
  expect((await json(`${fullName}/actions/runs?branch=v1`)).workflow_runs).toEqual([])
})

test.runIf(hasRuns(version))('a re-run gives a job a new id from 1.27 on', async () => {
  const { id } = (await json(`${fullName}/actions/runs`)).workflow_runs.at(-1)
  const job = async () => (await json(`${fullName}/actions/runs/${id}/jobs`)).jobs[0]
  const before = await job()
  await api('POST', `/repos/${fullName}/actions/runs/${id}/rerun`)
  await runJobs(sample, fullName, passed)
  expect((await job()).run_attempt).toBe(2)
  expect((await job()).id !== before.id).toBe(hasAttempts(version))
})

test("a commit's combined state is that of one page of its checks", async () => {
  const plain = oneCommit({ 'a.txt': 'a\n' })
  const [{ fullName }, commit] = [await addScratchRepository({ tree: plain }), plain.git('rev-parse', 'HEAD')]
  for (const state of ['failure', 'success'])
    await api('POST', `/repos/${fullName}/statuses/${commit}`, { state, context: state })
  expect((await json(`${fullName}/commits/${commit}/status?limit=1&page=1`)).state).toBe('success')
})
