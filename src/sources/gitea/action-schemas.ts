import { z } from 'zod'
import type { RunState } from '../../core/ci-runs.js'
import type { Job, Run, Step } from '../forge-actions.js'
import { listOf } from './schemas.js'

/** Tasks, and all of Forgejo, have older words for the states that Gitea's runs share with GitHub. */
export const OLDER_STATES: ReadonlyMap<string, RunState> = new Map([
  ['running', 'in_progress'],
  ['waiting', 'queued'],
  ['blocked', 'waiting'],
  ['cancelling', 'in_progress'],
])

export const olderState = z.string().transform((word) => OLDER_STATES.get(word) ?? word)

const statusFields = z.object({ status: z.string(), conclusion: z.string().optional() })
const named = statusFields.extend({ name: z.string() })
const runFields = z.object({
  run_number: z.number(),
  display_title: z.string(),
  event: z.string(),
  head_sha: z.string(),
})

/** Gitea gives the year 1 or 1970 for something that has not started. */
export const startTime = z
  .string()
  .nullish()
  .transform((text) => (Date.parse(text ?? '') > 0 ? Date.parse(text ?? '') : undefined))

/** Gitea gives 0 where there is no attempt. */
export const attempt = z
  .number()
  .optional()
  .transform((number) => number || undefined)

/** Gitea's own "unknown" comes as no status, or as completed without a conclusion. */
function stateOf({ status, conclusion }: z.output<typeof statusFields>): string {
  return conclusion || (status === '' || status === 'completed' ? 'unknown' : status)
}

function toStep(found: z.output<typeof named>): Step {
  return { name: found.name, state: stateOf(found) }
}

function toRunFields(found: z.output<typeof runFields>): Pick<Run, 'number' | 'title' | 'event' | 'commit'> {
  return { number: found.run_number, title: found.display_title, event: found.event, commit: found.head_sha }
}

/** Splits a full ref into its kind and its name. Any other name is left as it is. */
function parseRunRef(ref: string): Pick<Run, 'ref' | 'refKind'> {
  const [, folder, name] = /^refs\/(heads|tags)\/(.+)/.exec(ref) ?? []
  if (name) return { ref: name, refKind: folder === 'heads' ? 'branch' : 'tag' }
  const pull = /^refs\/pull\/(\d+)\//.exec(ref)?.[1]
  return pull ? { ref: `#${pull}`, refKind: 'pull' } : { ref }
}

export const run = runFields
  .extend({
    ...statusFields.shape,
    id: z.number(),
    path: z.string(),
    html_url: z.string(),
    started_at: startTime,
    run_attempt: attempt,
  })
  .transform((found): Run => {
    // `head_branch` is empty for a tag and for a pull request. A schedule from before 1.25 may have a short ref.
    const [, workflow = found.path, ref = ''] =
      /^(.*?)@(refs\/.*)$/.exec(found.path) ?? /^(.*?\.ya?ml)@(.*)$/.exec(found.path) ?? []
    return {
      ...toRunFields(found),
      ...parseRunRef(ref),
      id: found.id,
      workflow,
      attempt: found.run_attempt,
      state: stateOf(found),
      startedAt: found.started_at,
      url: found.html_url,
    }
  })

export const runs = z.object({ workflow_runs: listOf(run) }).transform(({ workflow_runs }) => workflow_runs)

export type JobWithId = Job & { readonly id: number }

export const job = named
  .extend({
    id: z.number(),
    steps: listOf(named.transform(toStep)),
    run_attempt: attempt,
    html_url: z.string().optional(),
  })
  .transform(
    (found): JobWithId => ({
      ...toStep(found),
      id: found.id,
      steps: found.steps,
      attempt: found.run_attempt,
      url: found.html_url,
    }),
  )

/** Gives each job with the length of the whole list. */
export const jobs = z
  .object({ jobs: listOf(job), total_count: z.number().default(0) })
  .transform((found) => found.jobs.map((each) => ({ job: each, total: found.total_count })))

/** One attempt at one job. */
export interface Task {
  readonly run: Omit<Run, 'state'>
  readonly job: Job
}

const task = runFields
  .extend({
    name: z.string(),
    status: olderState,
    head_branch: z.string(),
    workflow_id: z.string(),
    url: z.string(),
    run_started_at: startTime,
  })
  .transform(
    (found): Task => ({
      run: {
        ...toRunFields(found),
        id: found.run_number,
        workflow: found.workflow_id,
        ref: found.head_branch,
        startedAt: found.run_started_at,
        url: found.url,
      },
      // The task's own id is not the job's, and would open another job's log.
      job: { id: undefined, name: found.name, state: found.status, steps: [] },
    }),
  )

export const tasks = z.object({ workflow_runs: listOf(task) }).transform(({ workflow_runs }) => workflow_runs)
