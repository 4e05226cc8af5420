import type { GuardedActions } from '../../access/ci.js'
import { hasEnded } from '../../core/ci-runs.js'
import { fallBackTo, GatewayError } from '../../core/errors.js'
import { oneLine, plural } from '../../core/text.js'
import { end_line, id, query, start_line } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { checkRange } from '../output.js'
import { numbered, remarkOnLog } from './format.js'
import { RangePicker } from './range-picker.js'

export const getJobLog = defineRepositoryTool({
  name: 'get_job_log',
  toolset: 'ci',
  title: 'Read a CI log',
  description:
    "Reads or searches a job's log, with line numbers. Use it when the lines that get_workflow_run quotes are not enough. To find out which job failed, and its job_id, use get_workflow_run.",
  input: {
    job_id: id.describe('From get_workflow_run.'),
    query: query.optional().describe('Only lines with this text, in any case.'),
    start_line,
    end_line,
  },
  async run(args, repository) {
    const picker = new RangePicker(args, args.query)
    const actions = repository.actions()
    const [log, aboutJob] = await Promise.all([actions.readLog(args.job_id, picker), remarkOnJob(actions, args.job_id)])
    const { lines, total, isComplete } = log
    if (isComplete) checkRange(args, total)
    const filter = args.query ? `, lines with "${oneLine(args.query)}"` : ''
    const heading = `Log of job ${args.job_id} in ${repository.info.fullName}${filter}:`
    const remarks = [...remarkOnLog(log), ...aboutJob]
    if (lines.length === 0) {
      const why = total === 0 && isComplete ? 'The log is empty.' : `None found. ${plural(total, 'line')} read.`
      return { kind: 'statement', text: `${heading}\n\n${why}`, remarks }
    }
    const rows = lines.map((each) => ({ line: each.line, text: numbered(each) }))
    return { kind: 'rows', heading, rows, total, resumeAt: picker.resumeAt, remarks }
  },
})

/** A log grows while its job runs, and before Gitea 1.27 a re-run replaces it under the same id. */
async function remarkOnJob(actions: GuardedActions, id: number): Promise<string[]> {
  const job = await actions.job(id).catch(fallBackTo('unknown', GatewayError))
  if (job === 'unknown') return ['Gitea did not say whether the job has ended.']
  const remarks = job && !hasEnded(job) ? ['The job has not ended, so its log may still grow.'] : []
  if (job?.attempt && job.attempt > 1)
    remarks.push(
      `The job belongs to attempt ${job.attempt} of its run. Lines read before the re-run may not fit these.`,
    )
  return remarks
}
