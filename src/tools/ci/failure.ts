import type { GuardedActions } from '../../access/ci.js'
import { AccessDeniedError, ExternalServiceError, NotFoundError } from '../../core/errors.js'
import { oneLine, plural } from '../../core/text.js'
import type { Job } from '../../sources/forge-actions.js'
import { CauseFinder } from './cause-finder.js'
import { numbered, remarkOnLog } from './format.js'

/** The failed step of a job, and the lines of its log that say why. */
export async function explainFailure(actions: GuardedActions, { name, steps }: Job, id: number): Promise<string> {
  const step = steps.find(({ state }) => state === 'failure')
  const heading = `\n${oneLine(`Job ${name} failed${step ? ` in step "${step.name}"` : ''}.`)}`
  const retry = `get_job_log with job_id ${id} tries again.`
  const finder = new CauseFinder()
  try {
    const log = await actions.readLog(id, finder)
    const { lines, total, isComplete } = log
    if (total === 0 && isComplete) return `${heading} Its log is empty.`
    if (total === 0) return `${heading} Time ran out before its log was read. ${retry}`
    const quoted = lines.flatMap((each, index) => [
      ...(each.line > (lines[index - 1]?.line ?? each.line) + 1 ? ['  ...'] : []),
      `  ${numbered(each)}`.trimEnd(),
    ])
    const source = finder.foundCause
      ? 'From its log'
      : `No line looks like an error. The end of ${isComplete ? 'its log' : 'what was read'}`
    const more = `get_job_log with job_id ${id} has the rest`
    return [`${heading} ${source} (${plural(total, 'line')}; ${more}):`, ...quoted, ...remarkOnLog(log)].join('\n')
  } catch (error) {
    if (error instanceof NotFoundError) return `${heading} ${error.message}`
    if (error instanceof ExternalServiceError || error instanceof AccessDeniedError)
      return `${heading} Its log could not be read: ${error.message} ${retry}`
    throw error
  }
}
