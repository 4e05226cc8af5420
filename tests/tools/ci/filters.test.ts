import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { giteaEnv, startGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { hasRuns } from '../../support/sample-forge.js'
import { runJobs, workflow } from '../../support/sample-runner.js'
import { oneCommit } from '../../support/work-tree.js'

const sample = inject('sample')
const { push, addScratchRepository } = giteaAdmin(sample)
const [passed, failed] = [
  { passed: true, log: 'fine' },
  { passed: false, log: 'error: broken' },
]
let gateway, name, fullName, firstCommit
const list = (filter) => gateway.call('list_workflow_runs', { ...name, ...filter })
const open = (path) => gateway.call('fetch', { id: `${sample.url}/${fullName}/actions${path}` })
const numbersIn = (text) => [...text.matchAll(/\(#(\d)\)/g)].map(([, number]) => Number(number))

beforeAll(async () => {
  const tree = oneCommit(workflow('lint', 'test'))
  firstCommit = tree.git('rev-parse', 'HEAD')
  ;({ name, fullName } = await addScratchRepository({ tree }))
  await runJobs(sample, fullName, { lint: passed, test: failed })
  const runOn = async (ref, outcomes) => {
    tree.git('update-ref', ref, tree.commit(`On ${ref}`, { 'a.txt': ref }))
    await push(fullName, tree, [ref])
    await runJobs(sample, fullName, outcomes)
  }
  await runOn('refs/tags/v1', { lint: passed, test: passed })
  await runOn('refs/heads/stopped', { lint: failed, test: { cancelled: true, log: 'stopped' } })
  await runOn('refs/heads/halfway', { lint: passed })
  gateway = await startGateway(giteaEnv())
})
afterAll(() => gateway.stop())

test('a cancelled job outweighs a failed one, and a run with a job still queued has not passed', async () => {
  expect((await list()).text.match(/\(#\d\) \w+/g)).toEqual([
    '(#4) queued',
    '(#3) cancelled',
    '(#2) success',
    '(#1) failure',
  ])
})

test.each([
  [{ branch: 'v1' }, [2]],
  [{ branch: 'refs/tags/v1' }, [2]],
  [{ branch: 'refs/heads/main' }, [1]],
  [{ branch: 'HEAD' }, [1]],
  [{ branch: '#9' }, []],
  [{ status: 'success' }, [2]],
  [{ status: 'queued' }, [4]],
  [{ status: 'cancelled' }, [3]],
  [{ workflow: '.gitea/workflows/ci.yml', status: 'failure' }, [1]],
  [{ workflow: 'other.yml' }, []],
])('runs are listed for %j', async (filter, expected) => {
  const { text, isError } = await list(filter)
  expect([isError, numbersIn(text)]).toEqual([false, expected])
})

test.each([8, 40])('branch takes %i characters of a commit id', async (length) => {
  expect(numbersIn((await list({ branch: firstCommit.slice(0, length) })).text)).toEqual([1])
})

test('a name that is no ref is said to be none', async () => {
  expect((await list({ branch: 'mian' })).remarks).toContain('There is no branch or tag mian now.')
})

test("a branch's list says where the runs of its pull requests are", async () => {
  expect((await list({ branch: 'main' })).remarks).toContain('branch "#NUMBER"')
})

test('"None found" is said of runs that have not started only where the server lists them', async () => {
  expect((await list({ status: 'waiting' })).text).toMatch(
    hasRuns(sample.version) ? /None found\.$/ : /None found, but there may be some/,
  )
})

test('an empty list from tasks says which runs it is about', async () => {
  expect((await list({ branch: '#9' })).text).toMatch(
    hasRuns(sample.version) ? /None found\.$/ : /None found among the runs that have started\.$/,
  )
})

test.each([
  ['?workflow=ci.yml&actor=0&status=2', [1]],
  ['?workflow=&actor=0&status=0&page=1', [4, 3, 2, 1]],
  ['?workflow=other.yml', []],
  ['?branch=stopped', [3]],
])('the link /actions%s is filtered', async (query, expected) => {
  const { text, metadata } = (await open(query)).structuredContent
  expect(numbersIn(text)).toEqual(expected)
  expect(metadata?.remarks ?? '').not.toContain('Not applied')
})

test("a link's filters that cannot be applied are named", async () => {
  expect((await open('?actor=3&status=99&page=2')).structuredContent.metadata.remarks).toContain(
    'Not applied from the link: actor=3, status=99, page=2.',
  )
})

test.each([
  ['/workflows/ci.yml/badge.svg', 'list_workflow_runs with workflow'],
  ['/runs/1/artifacts/report', 'artifacts cannot be read'],
  ['/runs/1/workflow', 'workflow file'],
  ['/runs/1/rerun', 'not to a page'],
  ['/runs', 'not to a page'],
  ['/runners', 'not to a page'],
])('the link /actions%s is refused', async (path, why) => {
  expect((await open(path)).text).toContain(why)
})

test('a link to a job says that the whole run is shown', async () => {
  expect((await open('/runs/1/jobs/1')).structuredContent.metadata.remarks).toMatch(
    hasRuns(sample.version) ? /to job test \(job_id \d+\)\. Its whole run/ : /to one job\. Its whole run/,
  )
})

test("a link to a job's log opens the log, or is refused", async () => {
  expect((await open('/runs/1/jobs/1/logs')).text).toContain(
    hasRuns(sample.version) ? '1: error: broken' : 'its log cannot be read',
  )
})

test.runIf(hasRuns(sample.version))('a link to a job that its run lacks is refused', async () => {
  expect((await open('/runs/1/jobs/200')).text).toContain('has no such run and job')
})
