import { z } from 'zod'
import type { Run, Step } from '../forge-actions.js'
import { attempt, type JobWithId, olderState, startTime } from './action-schemas.js'
import { listOf } from './schemas.js'

export const run = z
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

export const runs = z.object({ workflow_runs: listOf(run) }).transform(({ workflow_runs }) => workflow_runs)

const named = z.object({ name: z.string(), status: olderState })
const step = named.transform(({ name, status }): Step => ({ name, state: status }))

export const job = named
  .extend({ id: z.number(), attempt, steps: listOf(step) })
  .transform(({ status, ...rest }): JobWithId => ({ ...rest, state: status }))

export const jobs = listOf(job)
