// Servers that are not at hand, and faults. Their answers are written from each one's source.
import { describe, expect, inject, test } from 'vitest'
import { MAX_RUNS_SEARCHED } from '../../../src/sources/gitea/api-actions.js'
import { parseServerVersion } from '../../../src/sources/gitea/server-version.js'
import { MAX_TASKS } from '../../../src/sources/gitea/task-runs.js'
import { giteaEnv, useGateway } from '../../support/gateway.js'
import { answer, GITEA_NOT_FOUND, startProxy } from '../../support/proxy.js'

const { url } = inject('sample')
const COMMIT = 'a'.repeat(40)
const PAGE = `${url}/acme/vault/actions/runs`
const FORGEJO = '17.0.2+gitea-1.22.0'
const done = (conclusion) => ({ status: 'completed', conclusion })
const paged = (items, query) =>
  items.slice((query.get('page') - 1) * query.get('limit'), query.get('page') * query.get('limit'))

/** Routes below `actions/` are those given: a reply, or a function of the query. A number is a bare status. */
async function serverWith(version, routes) {
  const proxy = await startProxy()
  proxy.fault = (request, response, pass) => {
    const { pathname, searchParams } = new URL(request.url, url)
    const [, path] = /\/actions\/(.*)|\/(status)$/.exec(pathname)?.filter(Boolean) ?? []
    if (pathname === '/api/v1/version') return answer(200, { version })(request, response)
    if (!path) return pass()
    const reply = (typeof routes[path] === 'function' ? routes[path](searchParams) : routes[path]) ?? 404
    if (typeof reply !== 'number') return answer(200, reply)(request, response)
    answer(reply, { ...GITEA_NOT_FOUND, message: 'no' })(request, response)
  }
  const gateway = await useGateway(giteaEnv(proxy.url))
  return (tool, args) => gateway.call(tool, tool === 'fetch' ? args : { owner: 'acme', repo: 'vault', ...args })
}

const about = { display_title: 'Change', event: 'push', head_sha: COMMIT }
const giteaRun = (id, path = 'ci.yml@refs/heads/main') => ({
  ...{ ...about, id, run_number: id, path, html_url: `${PAGE}/${id}` },
  ...done('failure'),
})
const giteaJob = (id, steps = []) => ({
  ...{ id, name: `job${id}`, ...done('failure') },
  steps: steps.map((state, n) => ({ name: `step${n}`, ...done(state) })),
})
const oneRun = (...jobs) => ({
  runs: { workflow_runs: [giteaRun(7)] },
  'runs/7': giteaRun(7),
  'runs/7/jobs': (query) => ({ jobs: paged(jobs, query), total_count: jobs.length }),
  ...Object.fromEntries(jobs.map((job) => [`jobs/${job.id}`, job])),
})
const task = (run_number, name, status) => ({
  ...{ ...about, run_number, name, status },
  ...{ head_branch: 'main', workflow_id: 'ci.yml', url: `${PAGE}/${run_number}` },
})
const tasks = (...all) => ({ tasks: (query) => ({ workflow_runs: paged(all, query) }) })

test.each([
  ['11.0.1+gitea-1.22.0', 'Forgejo', undefined],
  ['13.0.0-dev-42-abcdef~gitea-1.22.0', 'Forgejo', undefined],
  ['1.26.1', 'Gitea', true],
  ['1.26.0+rc0', 'Gitea', true],
  ['1.26.2', 'Gitea', false],
  ['1.27.0+dev-12-gabcdef', 'Gitea', false],
  ['development', 'Gitea', undefined],
])('%s is %s; before 1.26.2: %s', (text, product, isBefore) => {
  const version = parseServerVersion(text)
  expect([version.product, version.isBefore(26, 2)]).toEqual([product, isBefore])
})

describe('steps', () => {
  test.each([
    ['1.26.1', ['failure', 'failure']],
    ['1.26.0', ['failure']],
    ['development', ['failure', 'failure']],
  ])('that %s gives as %j are not shown', async (version, steps) => {
    const { text, remarks } = await (await serverWith(version, oneRun(giteaJob(1, steps))))('get_workflow_run', {
      run_id: 7,
    })
    expect(text).not.toContain('step0')
    expect(remarks).toContain("every step its job's state")
  })

  test('that all failed are believed from 1.26.2 on', async () => {
    const call = await serverWith('1.26.2', oneRun(giteaJob(1, ['failure', 'failure'])))
    expect((await call('get_workflow_run', { run_id: 7 })).text).toContain('failed in step "step0"')
  })
})

describe('a log that Gitea fails on', () => {
  const routes = { ...oneRun(giteaJob(1), giteaJob(2)), 'jobs/2/logs': 'error: the second cause\n' }

  test.each([500, 502, 403])('with %i costs the run only that log', async (status) => {
    const { text } = await (await serverWith('1.26.3', { ...routes, 'jobs/1/logs': status }))('get_workflow_run', {
      run_id: 7,
    })
    expect(text).toContain('Job job1 failed. Its log could not be read')
    expect(text).toContain('1: error: the second cause')
  })

  test.each([
    ['the job exists', '1.26.3', routes],
    ['the job cannot be asked for', '1.26.3', { ...routes, 'jobs/1': 500 }],
    ['the job exists on 1.25', '1.25.4', { ...routes, ...tasks(), runs: 403 }],
    ['the server is Forgejo', FORGEJO, tasks()],
  ])('is an outage if %s', async (_case, version, others) => {
    const call = await serverWith(version, { ...others, 'jobs/1/logs': 500 })
    expect((await call('get_job_log', { job_id: 1 })).text).toBe(
      'Error: Gitea failed with HTTP 500. Try again in a moment.',
    )
  })
})

describe('lists', () => {
  test('of jobs whose pages overlap name each once, and say what is missing', async () => {
    const jobs = Array.from({ length: 51 }, (_, n) => ({ ...giteaJob((n % 50) + 1), ...done('success') }))
    const { text, remarks } = await (await serverWith('1.26.3', oneRun(...jobs)))('get_workflow_run', { run_id: 7 })
    expect(text.match(/^Job /gm)).toHaveLength(50)
    expect(remarks).toContain("listed 50 of the run's 51 jobs")
  })

  test.each(['#4', 'refs/pull/4/head'])('of runs find those of the pull request %s', async (branch) => {
    const all = [giteaRun(3), giteaRun(2, 'ci.yml@refs/pull/4/head'), giteaRun(1, 'ci.yml@refs/heads/#4')]
    const call = await serverWith('1.26.3', { runs: (query) => ({ workflow_runs: paged(all, query) }) })
    expect((await call('list_workflow_runs', { branch })).text.match(/run_id \d/g)).toEqual(['run_id 2'])
  })

  test('of runs say where a search stopped', async () => {
    const all = Array.from({ length: MAX_RUNS_SEARCHED + 9 }, (_, n) => giteaRun(MAX_RUNS_SEARCHED + 9 - n))
    const call = await serverWith('1.26.3', { runs: (query) => ({ workflow_runs: paged(all, query) }) })
    expect((await call('list_workflow_runs', { workflow: 'rare.yml' })).text).toContain(
      'None found, but there may be some. Runs older than #10 were not searched.',
    )
  })

  test('from tasks leave out a run that their limit cuts through, and say that they are cut', async () => {
    const newer = Array.from({ length: MAX_TASKS - 1 }, (_, n) => task(2, `job${n}`, 'success'))
    const call = await serverWith('1.24.7', tasks(...newer, task(1, 'lint', 'success'), task(1, 'test', 'failure')))
    expect((await call('list_workflow_runs')).text).toMatch(/:\n\nrun_id 2 .*\nThere may be more\./)
    expect((await call('get_workflow_run', { run_id: 1 })).text).toContain('older than the newest')
  })
})

test.each([
  ['1.24.7', 'failure'],
  ['1.25.4', 'queued'],
])('on %s a failed job and a queued one make a run of state %s', async (version, state) => {
  const check = { context: 'CI / test (push)', status: 'pending', description: 'Waiting to run' }
  const statuses = [{ ...check, target_url: '/acme/vault/actions/runs/1/jobs/1' }]
  const status = (query) => ({ state: 'pending', statuses: paged(statuses, query) })
  const call = await serverWith(version, { ...tasks(task(1, 'lint', 'failure')), status })
  const { text } = await call('get_workflow_run', { run_id: 1 })
  expect(text).toContain(`acme/vault: ${state}`)
  expect(text).toContain('Job test: queued')
})

describe('Forgejo', () => {
  const run = (id, index_in_repo, status) => ({
    ...{ id, index_in_repo, status, title: 'Change', workflow_id: 'ci.yml', event: 'push', trigger_event: 'push' },
    ...{ prettyref: 'main', commit_sha: COMMIT, started: '2026-01-05T09:00:00Z', html_url: `${PAGE}/${index_in_repo}` },
  })
  // The id of one is the number of another.
  const all = [run(40, 3, 'blocked'), run(30, 2, 'waiting'), run(2, 1, 'failure')]
  const jobs = [
    { id: 11, name: 'lint', status: 'success', attempt: 1 },
    { id: 12, name: 'test', status: 'failure', attempt: 2 },
  ]
  const withRuns = {
    runs: (query) => ({
      workflow_runs: paged(
        all.filter(({ status }) => status === (query.get('status') ?? status)),
        query,
      ),
    }),
    ...Object.fromEntries(all.map((each) => [`runs/${each.id}`, each])),
  }
  const newest = {
    ...withRuns,
    'runs/2/jobs': jobs,
    'runs/30/jobs': [],
    'jobs/12': {
      ...jobs[1],
      steps: [
        { name: 'Set up job', status: 'success' },
        { name: 'make', status: 'failure' },
      ],
    },
    'jobs/12/logs': '2026-01-05T09:00:00.0000000Z error: broken\n',
  }

  test.each([
    ['queued', 'run_id 30 (#2) queued'],
    ['waiting', 'run_id 40 (#3) waiting'],
  ])('has its own word for %s', async (status, line) => {
    const { text } = await (await serverWith(FORGEJO, newest))('list_workflow_runs', { status })
    expect(text.match(/run_id \d+ \S+ \w+/g)).toEqual([line])
  })

  test('gives the failed step and its log', async () => {
    const { text } = await (await serverWith(FORGEJO, newest))('get_workflow_run', { run_id: 2 })
    expect(text).toContain('Job test failed in step "make".')
    expect(text).toContain('\n  1: error: broken')
  })

  test("has a run's number in a link", async () => {
    expect((await (await serverWith(FORGEJO, newest))('fetch', { id: `${PAGE}/2` })).text).toContain(
      'Run #2 (run_id 30)',
    )
  })

  test("has a job's position and attempt in a link", async () => {
    const { structuredContent } = await (await serverWith(FORGEJO, newest))('fetch', {
      id: `${PAGE}/1/jobs/1/attempt/1`,
    })
    expect(structuredContent.metadata.remarks).toMatch(/job test \(job_id 12\).*\nThe link is to attempt 1 of the job/)
  })

  test('with runs but no route for their jobs takes those from tasks', async () => {
    const call = await serverWith(FORGEJO, { ...withRuns, ...tasks(task(1, 'test', 'failure')) })
    const { text, remarks } = await call('get_workflow_run', { run_id: 2 })
    expect(text).toContain('Job test: failure')
    expect(remarks).toContain('takes a newer Forgejo')
  })

  test.each([
    ['list_workflow_runs', {}, tasks()],
    ['get_workflow_run', { run_id: 1 }, tasks()],
    ['get_job_log', { job_id: 1 }, tasks()],
    ['list_workflow_runs', {}, {}],
  ])('11 is never told by %s to upgrade Gitea', async (tool, args, routes) => {
    const { text, remarks } = await (await serverWith('11.0.1+gitea-1.22.0', routes))(tool, args)
    expect(text + remarks).toContain('a newer Forgejo')
    expect(text + remarks).not.toMatch(/Gitea 1\./)
  })
})
