import { giteaAdmin } from './gitea-admin.js'
import { until } from './scratch.js'

/** The files that make every push run these jobs. */
export function workflow(...jobs) {
  const described = jobs.map((job) => `  ${job}:\n    runs-on: tests\n    steps:\n      - run: make ${job}\n`)
  return { '.gitea/workflows/ci.yml': `name: CI\non: push\njobs:\n${described.join('')}` }
}

/**
 * Plays one repository's runner: takes a queued job for each name, and reports its `{ passed, log }`. With
 * `cancelled` the job ends so, and with `running` it does not end.
 */
export async function runJobs(gitea, fullName, outcomes) {
  const headers = { 'content-type': 'application/json' }
  async function send(method, body) {
    const address = `${gitea.url}/api/actions/runner.v1.RunnerService/${method}`
    const response = await fetch(address, { method: 'POST', headers, body: JSON.stringify(body) })
    if (!response.ok) throw new Error(`${method}: ${response.status} ${await response.text()}`)
    return response.json()
  }
  const { token } = await giteaAdmin(gitea).api('POST', `/repos/${fullName}/actions/runners/registration-token`)
  const { runner } = await send('Register', { name: 'tests', token, labels: ['tests'], version: '1' })
  Object.assign(headers, { 'x-runner-uuid': runner.uuid, 'x-runner-token': runner.token })

  for (const _ of Object.keys(outcomes)) {
    const { id, context } = await until('a queued job', async () => (await send('FetchTask', { tasksVersion: 0 })).task)
    const { passed, cancelled, running, log } = outcomes[context.job]
    const time = new Date().toISOString()
    const rows = log
      .trimEnd()
      .split('\n')
      .map((content) => ({ time, content }))
    await send('UpdateLog', { taskId: id, index: 0, rows, noMore: !running })
    if (running) continue
    const result = cancelled ? 'RESULT_CANCELLED' : passed ? 'RESULT_SUCCESS' : 'RESULT_FAILURE'
    const ending = { result, startedAt: time, stoppedAt: time }
    await send('UpdateTask', {
      state: { id, ...ending, steps: [{ id: 0, ...ending, logIndex: 0, logLength: rows.length }] },
    })
  }
}
