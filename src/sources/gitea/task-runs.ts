import { route } from '../../clients/gitea.js'
import { isRouteRefused } from '../../clients/gitea-replies.js'
import type { RunState } from '../../core/ci-runs.js'
import { hasEnded, IncompleteListError } from '../../core/ci-runs.js'
import { NotFoundError } from '../../core/errors.js'
import { memoize } from '../../core/memoize.js'
import type { Job, JobList, Run, RunQuery, RunReader } from '../forge-actions.js'
import type { ActionRoutes } from './action-routes.js'
import * as schemas from './action-schemas.js'
import { readChecks } from './commit-checks.js'
import { noneIfInaccessible } from './repository-api.js'
import type { ServerVersion } from './server-version.js'

export const MAX_TASKS = 500
/** In a list, this many of the newest runs have their commit's checks read, at a request each. */
const MAX_RUNS_CHECKED = 30

/** The descriptions that Actions write into the check of a job that no runner has taken. */
const STATES_WITHOUT_TASK = new Map<string, RunState>([
  ['Waiting to run', 'queued'],
  ['Blocked by required conditions', 'waiting'],
  ['Has been skipped', 'skipped'],
  ['Has been cancelled', 'cancelled'],
])

interface Tasks {
  /** Keyed by run number, newest first. */
  readonly runs: ReadonlyMap<number, { readonly run: schemas.Task['run']; readonly jobs: Job[] }>
  readonly isComplete: boolean
}

/** Reconstructs runs from their tasks (started jobs), since Gitea before 1.26 lists nothing else to a reader. */
export class TaskRuns implements RunReader {
  readonly #routes: ActionRoutes
  readonly #read = memoize(() =>
    readTasks(this.#routes).catch((error) =>
      Promise.reject(isRouteRefused(error) ? this.#routes.accessDenied() : error),
    ),
  )
  /** There are none if the commit is gone, or this account lacks the Code unit. */
  readonly #checksOf = memoize((commit: string) =>
    readChecks(this.#routes, commit).then(({ checks }) => checks, noneIfInaccessible),
  )

  constructor(routes: ActionRoutes) {
    this.#routes = routes
  }

  async *runs({ state }: RunQuery): AsyncGenerator<Run> {
    const { runs, isComplete } = await this.#read()
    for (const [index, { run, jobs }] of [...runs.values()].entries())
      yield await this.#withState(run, index < MAX_RUNS_CHECKED ? (await this.jobs(run)).jobs : jobs)
    if (!isComplete) throw new IncompleteListError(`Only the runs of the newest ${MAX_TASKS} started jobs are known.`)
    if (state && [...STATES_WITHOUT_TASK.values()].includes(state))
      throw new IncompleteListError('This server does not list a run of which no job has started.')
  }

  async run(number: number): Promise<Run> {
    const { runs, isComplete } = await this.#read()
    const run = runs.get(number)?.run
    if (run) return this.#withState(run, (await this.jobs(run)).jobs)
    const old = isComplete ? '' : ` it is older than the newest ${MAX_TASKS} started jobs,`
    throw new NotFoundError(
      `No run #${number} is known: none of its jobs has started,${old} or there is no such run. ` +
        `To tell which takes ${await this.#routes.requiredVersion()}. list_workflow_runs shows those that are known.`,
    )
  }

  /** Adds the jobs that only the commit's checks show. Otherwise a run with a job still queued would look finished. */
  async jobs({ number, commit }: Pick<Run, 'number' | 'commit'>): Promise<JobList> {
    const started = (await this.#read()).runs.get(number)?.jobs ?? []
    const jobs = new Map(started.map((job) => [job.name, job]))
    for (const { name: context, description, url } of await this.#checksOf(commit)) {
      const name = /^.*? \/ (.*) \(\w+\)$/.exec(context)?.[1]
      const state = STATES_WITHOUT_TASK.get(description)
      if (!name || !state || !url.includes(`/actions/runs/${number}/jobs/`)) continue
      const known = jobs.get(name)
      // A check still says "waiting" while its job runs. If the job's task has ended, the check stands for a re-run.
      if (!known || hasEnded(known)) jobs.set(name, { id: undefined, name, state, steps: [] })
    }
    return { jobs: [...jobs.values()], warnings: [] }
  }

  /** Gitea 1.25 has this route, though it lists no job ids to a reader. */
  job(id: number): Promise<Job | undefined> {
    return this.#routes.json(route`actions/jobs/${id}`, schemas.job)
  }

  async limitation(): Promise<string> {
    return (
      `This server's API does not give this account runs and jobs, which takes ${await this.#routes.requiredVersion()}. ` +
      `Runs are put together from the newest ${MAX_TASKS} started jobs and their commits' checks, and a run's id is its number. ` +
      'A run or job that has not started may be missing, and its state is then not counted. ' +
      'Steps and job ids are missing, and so are the log lines: open the URL of the run for them.'
    )
  }

  async #withState(run: schemas.Task['run'], jobs: readonly Job[]): Promise<Run> {
    const states = statesByPriority(await this.#routes.serverVersion())
    return { ...run, state: states.find((state) => jobs.some((job) => job.state === state)) ?? 'unknown' }
  }
}

/** A run's state is the first of these that one of its jobs has. The order differs between servers. */
function statesByPriority(version: ServerVersion): RunState[] {
  const rest: RunState[] = ['waiting', 'success', 'skipped']
  if (version.product === 'Forgejo') return ['cancelled', 'failure', 'in_progress', 'queued', ...rest]
  if (version.isBefore(25)) return ['cancelled', 'in_progress', 'failure', 'queued', ...rest]
  return ['cancelled', 'in_progress', 'queued', 'failure', ...rest]
}

async function readTasks(routes: ActionRoutes): Promise<Tasks> {
  const version = await routes.requiredVersion()
  const noRoute = (): Error =>
    new NotFoundError(`This server's API has no routes for Actions. The ci tools need ${version}.`)
  const found = new Map<number, { run: schemas.Task['run']; jobs: Job[] }>()
  let read = 0
  for await (const { run, job } of routes.eachItem(route`actions/tasks`, schemas.tasks, noRoute)) {
    if (++read > MAX_TASKS) {
      // If the limit falls among a run's jobs, the run is dropped, since its state would reflect only some of them.
      if (!found.get(run.number)?.jobs.some(({ name }) => name === job.name)) found.delete(run.number)
      break
    }
    const jobs = found.get(run.number)?.jobs ?? []
    // The newest comes first, so a second task of that name is an earlier attempt.
    if (!jobs.some(({ name }) => name === job.name)) jobs.unshift(job)
    found.set(run.number, { run, jobs })
  }
  return { runs: new Map([...found].sort(([a], [b]) => b - a)), isComplete: read <= MAX_TASKS }
}
