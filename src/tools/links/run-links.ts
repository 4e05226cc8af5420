import type { GuardedActions } from '../../access/ci.js'
import type { GuardedRepository } from '../../access/repositories.js'
import type { RunState } from '../../core/ci-runs.js'
import { NotFoundError, ValidationError } from '../../core/errors.js'
import type { Link } from '../../core/links.js'
import { clip, oneLine } from '../../core/text.js'
import type { Job, Run } from '../../sources/forge-actions.js'
import type { LinkTarget } from './link.js'
import { numberIn, unknownPage } from './link.js'

/** What may follow `runs/RUN`. An attempt of a run is Gitea's, and an attempt of a job Forgejo's. */
const BELOW_RUN = /^(?:attempts\/(?<ofRun>\d+)|jobs\/(?<job>\d+)(?:\/attempt\/(?<ofJob>\d+))?(?<logs>\/logs)?)?$/

interface LinkedRun {
  readonly run: Run
  /** Set if the link names a job, and the server tells which it is. */
  readonly job?: Job
}

export async function workflowRun(link: Link, repository: GuardedRepository): Promise<LinkTarget> {
  const [first, runPart, ...below] = link.parts
  if (first === undefined) return runList(link.url.searchParams)
  if (first === 'workflows')
    throw new ValidationError("That link cannot be read. list_workflow_runs with workflow lists a workflow's runs.")
  if (first !== 'runs') throw unknownPage()
  const { ofRun, job: jobPart, ofJob, logs } = BELOW_RUN.exec(below.join('/'))?.groups ?? refuseBelowRun(below[0])

  const jobKey = jobPart === undefined ? undefined : numberIn(jobPart)
  const found = await findRun(runPart, jobKey, link.url.searchParams, repository.actions())
  if (!found) {
    throw new NotFoundError(
      `${repository.info.fullName} has no such run${jobPart ? ' and job' : ''}. list_workflow_runs shows those it has.`,
    )
  }
  const { run, job } = found
  if (jobKey === undefined)
    return { tool: 'get_workflow_run', args: { run_id: run.id, attempt: ofRun && numberIn(ofRun) } }
  const remarks =
    ofJob && Number(ofJob) !== job?.attempt ? [`The link is to attempt ${ofJob} of the job. Its latest is shown.`] : []
  if (logs) {
    if (job?.id !== undefined) return { tool: 'get_job_log', args: { job_id: job.id }, remarks }
    throw new NotFoundError('This server does not tell which job that link is to, so its log cannot be read.')
  }
  const attempt = run.attempt && job?.attempt
  const which = job?.id === undefined ? 'one job' : `job ${oneLine(job.name)} (job_id ${job.id})`
  return {
    tool: 'get_workflow_run',
    args: { run_id: run.id, attempt: attempt === run.attempt ? undefined : attempt },
    remarks: [`The link is to ${which}. Its whole run is shown.`, ...remarks],
  }
}

function refuseBelowRun(part: string | undefined): never {
  if (part === 'artifacts')
    throw new ValidationError("A run's artifacts cannot be read. get_workflow_run shows the run.")
  if (part !== 'workflow') throw unknownPage()
  throw new ValidationError(
    "That link is to a run's workflow file. get_workflow_run names the file and the commit, and get_file_contents reads it.",
  )
}

/** Since Gitea 1.26 a link holds ids. An older one, or Forgejo's, holds the run's number and the job's position. */
async function findRun(
  runPart: string | undefined,
  jobKey: number | undefined,
  query: URLSearchParams,
  actions: GuardedActions,
): Promise<LinkedRun | undefined> {
  const isSet = (name: string): boolean => /^(1|t|true|on)$/i.test(query.get(name) ?? '')
  if (runPart === 'latest') {
    for await (const run of actions.runs({}))
      return (await byIds(run, jobKey, actions)) ?? byPosition(run, jobKey, actions)
    return undefined
  }
  const named = numberIn(runPart)
  if (isSet('by_id') || !isSet('by_index')) {
    const run = await actions.run(named)
    // The run's own link shows which of the two this server writes.
    const found = run?.url.endsWith(`/${named}`) ? await byIds(run, jobKey, actions) : undefined
    if (found || isSet('by_id')) return found
  }
  const run = await actions.runNumbered(named)
  return run && byPosition(run, jobKey, actions)
}

/** The job is asked for by itself, since a run's list has only those of its latest attempt. */
async function byIds(run: Run, jobId: number | undefined, actions: GuardedActions): Promise<LinkedRun | undefined> {
  if (jobId === undefined) return { run }
  const job = jobId > 0 ? await actions.job(jobId) : undefined
  return job?.url?.endsWith(`/runs/${run.id}/jobs/${jobId}`) ? { run, job } : undefined
}

async function byPosition(
  run: Run,
  position: number | undefined,
  actions: GuardedActions,
): Promise<LinkedRun | undefined> {
  if (position === undefined) return { run }
  const { jobs } = await actions.jobs(run)
  // Without ids the jobs are in no known order.
  if (jobs.every(({ id }) => id === undefined)) return { run }
  const job = jobs[position]
  return job && { run, job }
}

/** The web page's `status` parameter is an index into this list, counted from 1. */
const STATES: readonly RunState[] = ['success', 'failure', 'cancelled', 'skipped', 'queued', 'in_progress', 'waiting']
const MAX_QUOTED = 60

/** The list of runs at `/actions`, with its filters. */
function runList(query: URLSearchParams): LinkTarget {
  // The page's own links fill in 0 for a filter that is not set.
  const asked = new Map(
    [...query].reverse().filter(([name, value]) => value !== '' && (value !== '0' || name === 'branch')),
  )
  const branch = asked.get('branch')
  const filters = {
    workflow: asked.get('workflow'),
    branch: branch && `refs/heads/${branch}`,
    status: STATES[Number(asked.get('status')) - 1],
  }
  for (const [name, value] of Object.entries(filters)) if (value) asked.delete(name)
  // With a filter left out, a later page would hold other runs.
  const page = asked.size === 1 && /^\d{1,6}$/.test(asked.get('page') ?? '') ? Number(asked.get('page')) : undefined
  if (page) asked.delete('page')
  const left = [...asked].reverse().map(([name, value]) => clip(oneLine(`${name}=${value}`), MAX_QUOTED))
  const remarks =
    left.length > 0 ? [`Not applied from the link: ${left.join(', ')}. The list differs from its page.`] : []
  return { tool: 'list_workflow_runs', args: { ...filters, page }, remarks }
}
