import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { resolveLink } from '../../../src/tools/links/resolve.js'
import { followPieces, giteaEnv, startGateway, useGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { answer, startProxy, when } from '../../support/proxy.js'
import { contextOf } from '../../support/sample-context.js'
import { lines } from '../../support/sample-files.js'
import { hasRuns } from '../../support/sample-forge.js'
import { runJobs, workflow } from '../../support/sample-runner.js'
import { oneCommit } from '../../support/work-tree.js'

const sample = inject('sample')
const { api, push, addScratchRepository } = giteaAdmin(sample)
const CAUSE = 'FAILED tests/test_main.py::test_app - AssertionError: charged twice'
const FAILING = `${lines(2000, (n) => `\u001b[32mok\u001b[0m test_case_${n}`)}\u001b[31m${CAUSE}\u001b[0m\n${lines(500, (n) => `cleanup step ${n}`)}`
let gateway, name, fullName
const call = (tool, args) => gateway.call(tool, { ...name, ...args })

beforeAll(async () => {
  const tree = oneCommit(workflow('lint', 'test'))
  ;({ name, fullName } = await addScratchRepository({ tree }))
  const clean = { passed: true, log: 'clean' }
  await runJobs(sample, fullName, { lint: clean, test: { passed: false, log: FAILING } })
  tree.git('switch', '--quiet', '-c', 'fix/charge')
  tree.commit('Charge once', { 'a.txt': 'a\n' })
  await push(fullName, tree)
  await runJobs(sample, fullName, { lint: clean, test: clean })
  gateway = await startGateway(giteaEnv())
})
afterAll(() => gateway.stop())

test.each([
  [{}, ['(#2) success', '(#1) failure']],
  [{ status: 'failure' }, ['(#1) failure']],
  [{ branch: 'fix/charge' }, ['(#2) success']],
  [{ branch: 'nope' }, []],
])('runs are listed for %j', async (filter, expected) => {
  const { text, isError } = await call('list_workflow_runs', filter)
  expect([isError, text.match(/\(#\d\) \w+/g) ?? []]).toEqual([false, expected])
})

describe.runIf(hasRuns(sample.version))('with runs and jobs', () => {
  let run_id, job_id
  beforeAll(async () => {
    run_id = (await api('GET', `/repos/${fullName}/actions/runs`)).workflow_runs.at(-1).id
    job_id = (await api('GET', `/repos/${fullName}/actions/runs/${run_id}/jobs`)).jobs.find(
      (job) => job.name === 'test',
    ).id
  })

  test('one call gives the failed step and a cause far from the end, at the line where the log has it', async () => {
    const { text } = await call('get_workflow_run', { run_id })
    expect(text).toContain('Job test failed in step "Run make test".')
    expect(text).toContain(`\n  2001: ${CAUSE}\n`)
    expect(text.length).toBeLessThan(8000)
    expect((await call('get_job_log', { job_id, start_line: 2001, end_line: 2001 })).text).toContain(
      `\n\n2001: ${CAUSE}`,
    )
  })

  test('the pieces of a log add up to it, without colours or time stamps', async () => {
    const { results, joined } = await followPieces(call, 'get_job_log', { job_id })
    expect(results.length).toBeGreaterThan(1)
    expect(results[0].text).toContain('\n\n1: ok test_case_1\n')
    expect(joined.match(/: (ok|FAILED|cleanup) /g)).toHaveLength(2501)
  })

  test('a query is literal, in any case', async () => {
    expect((await call('get_job_log', { job_id, query: 'CHARGED t' })).text).toMatch(/:\n\n2001: FAILED[^\n]+$/)
    expect((await call('get_job_log', { job_id, query: 'test_.*' })).text).toContain('None found. 2501 lines read.')
    expect((await call('get_job_log', { job_id, start_line: 3000 })).text).toContain('there are 2501 lines')
  })

  test("a run's number is told from its id, and another repository's job is not found", async () => {
    expect((await call('get_workflow_run', { run_id: 1 })).text).toContain(`Run #1 has run_id ${run_id}.`)
    expect((await call('get_job_log', { job_id: 1 })).text).toContain('Gitea gives no log for job_id 1')
  })

  test('links to a run or a job are read by id, and failing that by number', async () => {
    const idAt = async (path) =>
      (await resolveLink(`${sample.url}/${fullName}/actions/runs/${path}`, contextOf(giteaEnv()))).args.run_id
    for (const path of [run_id, `${run_id}/jobs/${job_id}`, '1', '1/jobs/1', '1?by_index=1'])
      expect(await idAt(path)).toBe(run_id)
    expect(await idAt('2/jobs/0')).toBe(await idAt('latest'))
    expect(await idAt('latest')).toBeGreaterThan(run_id)
    await expect(idAt('1?by_id=1')).rejects.toThrow('has no such run')
  })
})

/** A plain 404 means a missing route only on a version that may lack it. */
const asOlderGitea = (fault) => (request, response, pass) =>
  when(/\/version$/, answer(200, { version: '1.24.0' }))(request, response, () => fault(request, response, pass))

test.each([
  ['is missing', answer(404, '404 page not found')],
  ['has other fields', answer(200, { workflow_runs: [{ id: 7, index_in_repo: 1 }] })],
])('where the route for runs %s, tasks stand in, and the reply says what they lack', async (_how, fault) => {
  const proxy = await startProxy()
  proxy.fault = asOlderGitea(when(/actions\/runs/, fault))
  const { text, remarks } = await (await useGateway(giteaEnv(proxy.url))).call('get_workflow_run', {
    ...name,
    run_id: 1,
  })
  expect(text).toContain(`Run #1 (run_id 1) of ${fullName}: failure`)
  expect(text).toContain('Job test: failure')
  expect(remarks).toMatch(/Gitea 1\.26 or newer.*Steps and job ids are missing/)
})

test('a job that does not exist is named as such, where Gitea can prove it', async () => {
  expect((await call('get_job_log', { job_id: 987654 })).text).toMatch(
    sample.version.startsWith('1.24') ? /HTTP 500.*cannot be asked which/ : /job_id 987654 .*: there is no such job\./,
  )
})

test('a server without Actions routes is named', async () => {
  const proxy = await startProxy()
  proxy.fault = asOlderGitea(when(/\/actions\//, answer(404)))
  expect((await (await useGateway(giteaEnv(proxy.url))).call('list_workflow_runs', name)).text).toContain(
    'no routes for Actions',
  )
})
