import { fail, gitText, mayReadUnit, pageOf, routesOf } from './repositories.js'

const WORKFLOW = '.gitea/workflows/ci.yml'
const QUEUED = { status: 'queued', conclusion: undefined }
const ended = (result) => ({ status: 'completed', conclusion: result.replace('RESULT_', '').toLowerCase() })

function addJob(state, run, name, stepName) {
  const id = state.jobs.length + 1
  const { id: run_id, repository_id, run_attempt, html_url } = run
  const job = { id, run_id, repository_id, run_attempt, name, stepName, html_url: `${html_url}/jobs/${id}` }
  state.jobs.push({ ...job, steps: [], ...QUEUED })
}

/** A run for each new branch tip or tag that has the workflow. Ids count across repositories, and numbers within one. */
export async function queueRuns(state, repository) {
  const { builtCommits } = repository.forge
  const format = '--format=%(objectname) %(refname) %(subject)'
  const refs = await gitText(repository, 'for-each-ref', format, 'refs/heads', 'refs/tags')
  for (const [, head_sha, ref, display_title] of refs.matchAll(/^(\w+) (\S+) (.*)$/gm)) {
    const key = ref.startsWith('refs/tags/') ? ref : head_sha
    const workflow = !builtCommits.has(key) && (await gitText(repository, 'show', `${head_sha}:${WORKFLOW}`))
    if (!workflow) continue
    const [id, run_number] = [state.runs.length + 1, builtCommits.add(key).size]
    const html_url = `${state.url}/${repository.full_name}/actions/runs/${id}`
    const about = { id, run_number, head_sha, display_title, html_url, event: 'push', path: `ci.yml@${ref}` }
    const run = { ...about, run_attempt: 1, repository_id: repository.id, ...QUEUED }
    state.runs.push(run)
    for (const [, name, step] of workflow.matchAll(/^ {2}(\w+):\n.*\n.*\n +- run: (.*)$/gm))
      addJob(state, run, name, `Run ${step}`)
  }
}

/** As Gitea 1.27 has them: a re-run is a new attempt, whose jobs have new ids. */
export function actionRoutes(app, state) {
  // Unlike those of other units, these routes refuse with 403.
  const on = (method, path, answer) =>
    routesOf(app, state)(method, path, (repository, request, reply) => {
      if (!mayReadUnit(repository, request, 'has_actions')) throw fail(403, 'user should have specific read permission')
      return answer(repository, request, reply)
    })
  const own = (items, repository) => items.filter(({ repository_id }) => repository_id === repository.id)
  const find = (items, repository, { params }) => own(items, repository).find(({ id }) => id === Number(params.id))
  const jobsOf = (run) => state.jobs.filter((job) => job.run_id === run.id && job.run_attempt === run.run_attempt)
  const logs = new Map()
  const earlierAttempts = []

  const findAttempt = (repository, { params }) =>
    own([...state.runs, ...earlierAttempts], repository).find(
      ({ id, run_attempt }) => id === Number(params.id) && run_attempt === Number(params.attempt),
    )
  const listJobs = (run, { query }, reply) =>
    run && { jobs: pageOf(jobsOf(run), query, reply), total_count: jobsOf(run).length }

  on('GET', '/actions/runs', (repository, { query }, reply) => {
    const matches = ({ path, status, conclusion, head_sha }) =>
      (!query.branch || path.endsWith(`@refs/heads/${query.branch}`)) &&
      (!query.head_sha || query.head_sha === head_sha) &&
      (!query.status || [status, conclusion].includes(query.status))
    return { workflow_runs: pageOf(own(state.runs, repository).filter(matches).reverse(), query, reply) }
  })
  on('GET', '/actions/runs/:id', (repository, request) => find(state.runs, repository, request))
  on('GET', '/actions/runs/:id/jobs', (repository, request, reply) =>
    listJobs(find(state.runs, repository, request), request, reply),
  )
  on('GET', '/actions/runs/:id/attempts/:attempt', findAttempt)
  on('GET', '/actions/runs/:id/attempts/:attempt/jobs', (repository, request, reply) =>
    listJobs(findAttempt(repository, request), request, reply),
  )
  on('POST', '/actions/runs/:id/rerun', (repository, request) => {
    const run = find(state.runs, repository, request)
    const jobs = jobsOf(run)
    earlierAttempts.push({ ...run })
    Object.assign(run, QUEUED, { run_attempt: run.run_attempt + 1 })
    for (const { name, stepName } of jobs) addJob(state, run, name, stepName)
    return run
  })
  on('GET', '/actions/jobs/:id', (repository, request) => find(state.jobs, repository, request))
  on('GET', '/actions/jobs/:id/logs', (repository, request) => logs.get(find(state.jobs, repository, request)?.id))
  on('GET', '/actions/tasks', (repository, { query }, reply) => {
    const tasks = own(state.jobs, repository)
      .filter(({ status }) => status !== 'queued')
      .map(({ id, name, conclusion, run_id }) => {
        const { path, html_url: url, run_number, head_sha, display_title, event } = state.runs[run_id - 1]
        const [workflow_id, head_branch] = path.split(/@refs\/\w+\//)
        const about = { url, run_number, head_sha, display_title, event, workflow_id, head_branch }
        return { id, name, status: conclusion ?? 'running', ...about }
      })
    return { workflow_runs: pageOf(tasks.reverse(), query, reply) }
  })

  function updateRun({ run_id }) {
    const run = state.runs[run_id - 1]
    const has = (word) => jobsOf(run).some(({ status, conclusion }) => (conclusion ?? status) === word)
    const status = ['in_progress', 'queued'].find(has)
    Object.assign(run, status ? { status } : ended(['cancelled', 'failure', 'success'].find(has)))
  }

  // A runner's side. Its token is its repository's id.
  on('POST', '/actions/runners/registration-token', ({ id }) => ({ token: String(id) }))
  const runner = (method, answer) =>
    app.post(`/api/actions/runner.v1.RunnerService/${method}`, (request) => answer(request) ?? {})
  runner('Register', ({ body: { token } }) => ({ runner: { uuid: token, token } }))
  runner('FetchTask', ({ headers }) => {
    const job = own(state.jobs, { id: Number(headers['x-runner-token']) }).find(({ status }) => status === 'queued')
    if (job) updateRun(Object.assign(job, { status: 'in_progress', steps: [{ name: job.stepName, ...QUEUED }] }))
    return { task: job && { id: job.id, context: { job: job.name } } }
  })
  runner('UpdateLog', ({ body: { taskId, rows } }) => {
    logs.set(taskId, rows.map(({ time, content }) => `${time.replace('Z', '0000Z')} ${content}\n`).join(''))
  })
  runner('UpdateTask', ({ body: { state: task } }) => {
    const job = Object.assign(state.jobs[task.id - 1], ended(task.result))
    Object.assign(job.steps[0], ended(task.result))
    updateRun(job)
  })
}
