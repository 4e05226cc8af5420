import { route, withQuery } from '../../clients/gitea.js'
import type { Job, JobList, Run, RunQuery } from '../forge-actions.js'
import type { ActionRoutes, RunReader } from './action-routes.js'
import { OLDER_STATES } from './action-schemas.js'
import * as schemas from './forgejo-schemas.js'
import { objectId } from './schemas.js'
import { MAX_TASKS, TaskRuns } from './task-runs.js'

const NO_JOBS =
  "This server's API does not list a run's jobs, which takes a newer Forgejo. " +
  `They are put together from the newest ${MAX_TASKS} started jobs and the commit's checks, so some may be missing. ` +
  'So are steps, job ids and log lines: open the URL of the run for them.'

const WITH_STEPS = ['failure', 'cancelled', 'in_progress']

/**
 * Reads runs from Forgejo, whose versions gained the routes for runs, jobs and steps one at a time. It has no
 * `attempt`, since Forgejo counts attempts by job.
 */
export class ForgejoRuns implements RunReader {
  readonly #routes: ActionRoutes

  constructor(routes: ActionRoutes) {
    this.#routes = routes
  }

  runs({ ref, commit, workflow, state }: RunQuery): AsyncIterable<Run> {
    const query = {
      ref: ref && fullRef(ref),
      head_sha: objectId.safeParse(commit).data,
      workflow_id: workflow,
      status: [...OLDER_STATES].find(([, ours]) => ours === state)?.[0] ?? state,
    }
    return this.#routes.eachExisting(withQuery(route`actions/runs`, query), schemas.runs)
  }

  run(id: number): Promise<Run | undefined> {
    return this.#routes.json(route`actions/runs/${id}`, schemas.run)
  }

  async jobs(run: Run): Promise<JobList> {
    // This route ignores paging, and its jobs have no steps.
    const listed = await this.#routes.json(route`actions/runs/${run.id}/jobs`, schemas.jobs)
    if (!listed) return { jobs: (await new TaskRuns(this.#routes).jobs(run)).jobs, gaps: [NO_JOBS] }
    const jobs = await Promise.all(
      listed
        .sort((a, b) => a.id - b.id)
        .map(async (job) => (WITH_STEPS.includes(job.state) && (await this.job(job.id))) || job),
    )
    const lacksSteps = jobs.some(({ state, steps }) => state === 'failure' && steps.length === 0)
    return { jobs, gaps: lacksSteps ? ['This server does not tell which step failed.'] : [] }
  }

  job(id: number): Promise<Job | undefined> {
    return this.#routes.json(route`actions/jobs/${id}`, schemas.job)
  }
}

function fullRef({ kind, name }: NonNullable<RunQuery['ref']>): string {
  return kind === 'pull' ? `refs/pull/${name.slice(1)}/head` : `refs/${kind === 'tag' ? 'tags' : 'heads'}/${name}`
}
