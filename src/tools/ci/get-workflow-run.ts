import type { GuardedActions } from '../../access/ci.js'
import { IncompleteListError } from '../../core/ci-runs.js'
import { formatTime } from '../../core/dates.js'
import { fallBackTo, NotFoundError } from '../../core/errors.js'
import { oneLine } from '../../core/text.js'
import type { Job, Run } from '../../sources/forge-actions.js'
import { id, page } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { explainFailure } from './failure.js'

export const getWorkflowRun = defineRepositoryTool({
  name: 'get_workflow_run',
  toolset: 'ci',
  title: 'Explain a CI run',
  description:
    "Shows a run's jobs and steps, and for each failed job the log lines that say why. Use it first to explain a failure, with a run_id from list_workflow_runs. For more of a log use get_job_log.",
  input: {
    run_id: id.describe('From list_workflow_runs.'),
    attempt: id.optional().describe('Default: the latest.'),
    page,
  },
  async run(args, repository) {
    const actions = repository.actions()
    const latest = (await actions.run(args.run_id)) ?? (await refuseRun(actions, args.run_id))
    const run = await pickAttempt(actions, latest, args.attempt)
    const { jobs, warnings } = await actions.jobs(run)

    async function* lines(): AsyncGenerator<string> {
      yield describeRun(run)
      for (const job of jobs) yield describeJob(job)
      for (const job of jobs)
        if (job.state === 'failure' && job.id !== undefined) yield await explainFailure(actions, job, job.id)
    }
    return {
      kind: 'listing',
      heading: `Run #${run.number} (run_id ${run.id}) of ${repository.info.fullName}: ${run.state}`,
      lines: lines(),
      remarks: [...remarkOnAttempt(run, latest, jobs), ...warnings, await actions.limitation()],
    }
  },
})

async function refuseRun(actions: GuardedActions, id: number): Promise<never> {
  const meant = await actions.runNumbered(id).catch(fallBackTo(undefined, IncompleteListError))
  const advice = meant ? `Run #${id} has run_id ${meant.id}.` : 'list_workflow_runs shows the ids.'
  throw new NotFoundError(`This repository has no run with run_id ${id}. ${advice}`)
}

async function pickAttempt(actions: GuardedActions, latest: Run, attempt: number | undefined): Promise<Run> {
  if (attempt === undefined || attempt === latest.attempt) return latest
  const found = await actions.attempt(latest, attempt)
  if (found) return found
  if (latest.attempt !== undefined)
    throw new NotFoundError(`Run #${latest.number} has no attempt ${attempt}. Its latest is ${latest.attempt}.`)
  const { jobs } = await actions.jobs(latest)
  if (jobs.length > 0 && jobs.every((job) => job.attempt === attempt)) return latest
  throw new NotFoundError(`This server gives only the latest attempt of run #${latest.number}. Leave attempt out.`)
}

/** The remark is on every page, so that a re-run between two pages is noticed. */
function remarkOnAttempt(run: Run, latest: Run, jobs: readonly Job[]): string[] {
  if (run.attempt !== latest.attempt) {
    return [
      `This is attempt ${run.attempt} of ${latest.attempt}. Leave attempt out for the latest, whose state is ${latest.state}.`,
    ]
  }
  const stale = 'Pages read before the re-run do not fit this one.'
  if (run.attempt !== undefined && run.attempt > 1)
    return [`This is attempt ${run.attempt} of ${run.attempt}; attempt picks an earlier one. ${stale}`]
  const most = Math.max(...jobs.map(({ attempt = 1 }) => attempt))
  return most > 1 ? [`Jobs were re-run, up to attempt ${most}, and only the latest of each is shown. ${stale}`] : []
}

function describeRun({ title, workflow, event, ref, commit, startedAt, url }: Run): string {
  const facts = [`Title: ${title}`, `Workflow: ${workflow}, ${event} on ${ref}`, `Commit: ${commit}`]
  if (startedAt) facts.push(`Started: ${formatTime(startedAt)}`)
  facts.push(`URL: ${url}`)
  return `${facts.map(oneLine).join('\n')}\n`
}

/** The steps of a job that passed say nothing that its own line does not. */
function describeJob({ id, name, state, steps }: Job): string {
  const shown = state === 'success' || state === 'skipped' ? [] : steps
  const heading = oneLine(`Job ${name}${id === undefined ? '' : ` (job_id ${id})`}: ${state}`)
  return [heading, ...shown.map((step) => `  ${oneLine(`${step.state}: ${step.name}`)}`)].join('\n')
}
