import { route, withQuery } from '../../clients/gitea.js'
import type { Job, JobList, Run, RunReader } from '../forge-actions.js'
import type { ActionRoutes } from './action-routes.js'
import * as schemas from './action-schemas.js'
import { objectId } from './schemas.js'

const NO_STEP_STATES =
  "This Gitea gives every step its job's state, so steps are left out and no failed one is named. Gitea 1.26.2 mends that."

/** Reads runs from Gitea 1.26 and newer, and from 1.25 if this account owns the repository. */
export function giteaRuns(routes: ActionRoutes): RunReader {
  return {
    runs({ ref, commit, state }): AsyncIterable<Run> {
      // Gitea's `branch` finds nothing for a tag or a pull request.
      const branch = ref?.kind === 'branch' ? ref.name : undefined
      const query = { branch, status: state, head_sha: objectId.safeParse(commit).data }
      return routes.eachExisting(withQuery(route`actions/runs`, query), schemas.runs)
    },
    run: (id) => routes.json(route`actions/runs/${id}`, schemas.run),
    async attempt(run, attempt): Promise<Run | undefined> {
      if (run.attempt === undefined) return undefined
      return routes.json(route`actions/runs/${run.id}/attempts/${attempt}`, schemas.run)
    },
    job: (id) => routes.json(route`actions/jobs/${id}`, schemas.job),
    jobs: (run) => readJobs(routes, run),
  }
}

async function readJobs(routes: ActionRoutes, { id, attempt }: Run): Promise<JobList> {
  // Naming the attempt keeps a re-run from swapping the jobs meanwhile.
  const list = attempt ? route`actions/runs/${id}/attempts/${attempt}/jobs` : route`actions/runs/${id}/jobs`
  const byId = new Map<number, schemas.JobWithId>()
  let count = 0
  // Before 1.27 the list has no fixed order, so its pages can overlap.
  for await (const { job, total } of routes.eachExisting(list, schemas.jobs)) {
    byId.set(job.id, job)
    count = total
  }
  const jobs = [...byId.values()].sort((a, b) => a.id - b.id)
  const warnings =
    jobs.length < count ? [`Partial: Gitea listed ${jobs.length} of the run's ${count} jobs. Try again.`] : []
  if (!(await copiesJobState(routes, jobs))) return { jobs, warnings }
  return { jobs: jobs.map((job) => ({ ...job, steps: [] })), warnings: [...warnings, NO_STEP_STATES] }
}

/**
 * Whether Gitea gave every step its job's state, as it does before 1.26.2. All steps can really fail, so the version
 * decides. If that is unknown, several steps with one state are taken for the bug.
 */
async function copiesJobState(routes: ActionRoutes, jobs: readonly Job[]): Promise<boolean> {
  if (jobs.some((job) => job.steps.some(({ state }) => state !== job.state))) return false
  const unsuccessful = jobs.filter(({ state }) => state !== 'success' && state !== 'skipped')
  if (unsuccessful.length === 0) return false
  return (await routes.serverVersion()).isBefore(26, 2) ?? unsuccessful.some(({ steps }) => steps.length > 1)
}
