import { z } from 'zod'
import { route, withQuery } from '../../clients/gitea.js'
import type { Job, JobList, Run, RunQuery, RunReader, Step } from '../forge-actions.js'
import type { ActionRoutes } from './action-routes.js'
import { attempt, type JobWithId, OLDER_STATES, olderState, startTime } from './action-schemas.js'
import { listOf, objectId } from './schemas.js'
import { MAX_TASKS, TaskRuns } from './task-runs.js'

const NO_JOBS =
  "This server's API does not list a run's jobs, which takes a newer Forgejo. " +
  `They are put together from the newest ${MAX_TASKS} started jobs and the commit's checks, so some may be missing. ` +
  'So are steps, job ids and log lines: open the URL of the run for them.'

const WITH_STEPS = ['failure', 'cancelled', 'in_progress']

const runSchema = z
  .object({
    id: z.number(),
    index_in_repo: z.number(),
    title: z.string(),
    workflow_id: z.string(),
    event: z.string(),
    trigger_event: z.string().optional(),
    prettyref: z.string(),
    commit_sha: z.string(),
    status: olderState,
    started: startTime,
    html_url: z.string(),
  })
  .transform(
    (found): Run => ({
      id: found.id,
      number: found.index_in_repo,
      title: found.title,
      workflow: found.workflow_id,
      // For a scheduled run, `event` names the push that added the schedule.
      event: found.trigger_event || found.event,
      ref: found.prettyref,
      commit: found.commit_sha,
      state: found.status,
      startedAt: found.started,
      url: found.html_url,
    }),
  )

export const forgejoRunList = z
  .object({ workflow_runs: listOf(runSchema) })
  .transform(({ workflow_runs }) => workflow_runs)

const named = z.object({ name: z.string(), status: olderState })
const step = named.transform(({ name, status }): Step => ({ name, state: status }))

const jobSchema = named
  .extend({ id: z.number(), attempt, steps: listOf(step) })
  .transform(({ status, ...rest }): JobWithId => ({ ...rest, state: status }))

/**
 * Reads runs from Forgejo, whose versions gained the routes for runs, jobs and steps one at a time. It has no
 * `attempt`, since Forgejo counts attempts by job.
 */
export function forgejoRuns(routes: ActionRoutes): RunReader {
  const readJob = (id: number): Promise<Job | undefined> => routes.json(route`actions/jobs/${id}`, jobSchema)
  return {
    runs({ ref, commit, workflow, state }): AsyncIterable<Run> {
      const query = {
        ref: ref && fullRef(ref),
        head_sha: objectId.safeParse(commit).data,
        workflow_id: workflow,
        status: [...OLDER_STATES].find(([, ours]) => ours === state)?.[0] ?? state,
      }
      return routes.eachExisting(withQuery(route`actions/runs`, query), forgejoRunList)
    },
    run: (id) => routes.json(route`actions/runs/${id}`, runSchema),
    job: readJob,
    async jobs(run): Promise<JobList> {
      // This route ignores paging, and its jobs have no steps.
      const listed = await routes.json(route`actions/runs/${run.id}/jobs`, listOf(jobSchema))
      if (!listed) return { jobs: (await new TaskRuns(routes).jobs(run)).jobs, warnings: [NO_JOBS] }
      listed.sort((a, b) => a.id - b.id)
      const jobs = await Promise.all(
        listed.map(async (job) => (WITH_STEPS.includes(job.state) && (await readJob(job.id))) || job),
      )
      const lacksSteps = jobs.some(({ state, steps }) => state === 'failure' && steps.length === 0)
      return { jobs, warnings: lacksSteps ? ['This server does not tell which step failed.'] : [] }
    },
  }
}

function fullRef({ kind, name }: NonNullable<RunQuery['ref']>): string {
  return kind === 'pull' ? `refs/pull/${name.slice(1)}/head` : `refs/${kind === 'tag' ? 'tags' : 'heads'}/${name}`
}
