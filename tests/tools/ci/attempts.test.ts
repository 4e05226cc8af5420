import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { giteaEnv, startGateway } from '../../support/gateway.js'
import { giteaAdmin } from '../../support/gitea-admin.js'
import { hasAttempts, hasRuns } from '../../support/sample-forge.js'
import { runJobs, workflow } from '../../support/sample-runner.js'
import { oneCommit } from '../../support/work-tree.js'

const sample = inject('sample')
const { api, push, addScratchRepository } = giteaAdmin(sample)

describe.runIf(hasRuns(sample.version))('a run that failed, and passed when it was re-run', () => {
  let gateway, name, fullName, tree, run_id, firstJob, secondJob
  const call = (tool, args) => gateway.call(tool, { ...name, ...args })
  const open = (path) => gateway.call('fetch', { id: `${sample.url}/${fullName}/actions/runs/${run_id}${path}` })
  const newestRun = async () => (await api('GET', `/repos/${fullName}/actions/runs`)).workflow_runs[0].id
  const jobOf = async (run) => (await api('GET', `/repos/${fullName}/actions/runs/${run}/jobs`)).jobs[0].id

  beforeAll(async () => {
    tree = oneCommit(workflow('test'))
    ;({ name, fullName } = await addScratchRepository({ tree }))
    await runJobs(sample, fullName, { test: { passed: false, log: 'error: flaky' } })
    run_id = await newestRun()
    firstJob = await jobOf(run_id)
    await api('POST', `/repos/${fullName}/actions/runs/${run_id}/rerun`)
    await runJobs(sample, fullName, { test: { passed: true, log: 'fine' } })
    secondJob = await jobOf(run_id)
    gateway = await startGateway(giteaEnv())
  })
  afterAll(() => gateway.stop())

  test('shows its latest attempt, and says so', async () => {
    const { text, remarks } = await call('get_workflow_run', { run_id })
    expect(text).toContain(`${fullName}: success`)
    expect(remarks).toContain(hasAttempts(sample.version) ? 'This is attempt 2 of 2' : 're-run, up to attempt 2')
  })

  test('has a log that names its attempt', async () => {
    expect((await call('get_job_log', { job_id: secondJob })).remarks).toContain('belongs to attempt 2')
  })

  test('has no third attempt', async () => {
    expect((await open('/attempts/3')).text).toMatch(/^Error: .*(has no attempt 3|only the latest attempt)/)
  })

  test.runIf(!hasAttempts(sample.version))('is not passed off as its first attempt', async () => {
    expect((await call('get_workflow_run', { run_id, attempt: 1 })).text).toContain('only the latest attempt')
  })

  test.runIf(hasAttempts(sample.version)).each([
    ['the attempt', () => '/attempts/1'],
    ['its job', () => `/jobs/${firstJob}`],
  ])('opens at its first attempt by a link to %s', async (_what, path) => {
    const { text, metadata } = (await open(path())).structuredContent
    expect(text).toContain('1: error: flaky')
    expect(metadata.remarks).toContain(
      'This is attempt 1 of 2. Leave attempt out for the latest, whose state is success.',
    )
  })

  test('beside it, the log of a job that still runs says that it may grow', async () => {
    tree.commit('Again', { 'a.txt': 'a\n' })
    await push(fullName, tree)
    await runJobs(sample, fullName, { test: { running: true, log: 'so far' } })
    expect((await call('get_job_log', { job_id: await jobOf(await newestRun()) })).remarks).toContain('has not ended')
  })
})
