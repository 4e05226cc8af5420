import { z } from 'zod'
import { route } from '../../clients/gitea.js'
import { isRouteRefused } from '../../clients/gitea-replies.js'
import { ServerError } from '../../clients/upstream.js'
import { IncompleteListError } from '../../core/ci-runs.js'
import { ExternalServiceError, NotFoundError } from '../../core/errors.js'
import { memoize } from '../../core/memoize.js'
import type { Run, RunQuery, RunReader } from '../forge-actions.js'
import { ActionRoutes } from './action-routes.js'
import * as gitea from './action-schemas.js'
import { forgejoRunList, forgejoRuns } from './forgejo-runs.js'

import { giteaRuns } from './gitea-runs.js'
import type { RepositoryApi } from './repository-api.js'
import { TaskRuns } from './task-runs.js'

/** The most runs that are skipped while looking for a number, or applying a filter that the server lacks. */
export const MAX_RUNS_SEARCHED = 2000

interface Capabilities {
  readonly reader: RunReader
  /** Whether `jobs/ID` is sure to be a route, so that its 404 proves that there is no such job. */
  readonly hasJobRoute: boolean
}

/** Reads one repository's CI, through whichever routes the server turns out to have. */
export class ApiActions {
  readonly #routes: ActionRoutes
  readonly #detect = memoize(() => this.#probe())

  constructor(api: RepositoryApi) {
    api.requireUnit('Actions')
    this.#routes = new ActionRoutes(api.client, api, api.call)
  }

  async reader(): Promise<RunReader> {
    return (await this.#detect()).reader
  }

  /** Like the reader's `runs`, but applies the whole query. */
  async *runs(query: RunQuery): AsyncGenerator<Run> {
    // A run that starts meanwhile pushes one that was already seen onto the next page.
    const seen = new Set<number>()
    let skipped = 0
    for await (const run of (await this.reader()).runs(query)) {
      if (seen.has(run.id)) continue
      seen.add(run.id)
      if (matches(run, query)) yield run
      else if (++skipped === MAX_RUNS_SEARCHED)
        throw new IncompleteListError(`Runs older than #${run.number} were not searched.`)
    }
  }

  async runNumbered(number: number): Promise<Run | undefined> {
    const reader = await this.reader()
    if (reader instanceof TaskRuns) return reader.run(number)
    let searched = 0
    for await (const run of reader.runs({})) {
      if (run.number <= number) return run.number === number ? run : undefined
      if (++searched === MAX_RUNS_SEARCHED) {
        throw new IncompleteListError(
          `Run number ${number} is not among the newest ${searched}. get_workflow_run takes its id.`,
        )
      }
    }
    return undefined
  }

  /** Streams the bytes as Gitea keeps them, until the signal aborts. */
  async log(jobId: number, signal: AbortSignal): Promise<AsyncIterable<Buffer>> {
    const found = await this.#routes.stream(route`actions/jobs/${jobId}/logs`, signal).catch(async (error) => {
      if (isRouteRefused(error)) throw this.#routes.accessDenied()
      throw error instanceof ServerError && error.status === 500 ? await this.#explainFailure(jobId, error) : error
    })
    if (found) return found
    throw await this.#explainAbsence(jobId)
  }

  /** Before 1.26 Gitea answers 500 for a job that no repository has, as it does when its storage fails. */
  async #explainFailure(jobId: number, failure: ServerError): Promise<Error> {
    const { reader, hasJobRoute } = await this.#detect()
    if (hasJobRoute) return (await reader.job(jobId)) ? failure : this.#noSuchJob(jobId)
    if (!(await this.#routes.serverVersion()).isBefore(25)) return failure
    return new ExternalServiceError(
      failure.message,
      'This Gitea also answers so for a job_id that it never had, and cannot be asked which it is. ' +
        'Job ids take Gitea 1.26 or newer.',
    )
  }

  async #explainAbsence(jobId: number): Promise<Error> {
    const { reader, hasJobRoute } = await this.#detect()
    const job = await reader.job(jobId)
    if (!job && hasJobRoute) return this.#noSuchJob(jobId)
    if (job?.state === 'skipped') return this.#noLog(jobId, 'the job was skipped.')
    if (job?.state === 'queued' || job?.state === 'waiting') return this.#noLog(jobId, 'the job has not started.')
    if (job) return this.#noLog(jobId, 'no runner took the job, or its log has expired or was removed.')
    return this.#noLog(
      jobId,
      'there is no such job, it has not started, its log has expired, or this server serves no logs. ' +
        `To tell which takes ${await this.#routes.requiredVersion()}.`,
    )
  }

  async #noSuchJob(jobId: number): Promise<Error> {
    const advice =
      (await this.reader()) instanceof TaskRuns
        ? `Job ids take ${await this.#routes.requiredVersion()}.`
        : 'get_workflow_run shows the ids.'
    return this.#noLog(jobId, `there is no such job. ${advice}`)
  }

  #noLog(jobId: number, why: string): Error {
    return new NotFoundError(`Gitea gives no log for job_id ${jobId} in ${this.#routes.fullName}: ${why}`)
  }

  /** Tries the route itself, since a fork's version number does not say which routes it has. */
  async #probe(): Promise<Capabilities> {
    const routes = this.#routes
    let found: unknown
    try {
      found = await routes.json(route`actions/runs?limit=1&page=1`, z.unknown())
    } catch (error) {
      if (!isRouteRefused(error)) throw error
      // Gitea 1.25 shows the list only to owners, but lets a reader ask for one job.
      return { reader: new TaskRuns(routes), hasJobRoute: true }
    }
    const [asGitea, asForgejo] = [gitea.runs.safeParse(found).success, forgejoRunList.safeParse(found).success]
    // An empty list matches both schemas, so the version decides.
    if (asForgejo && (!asGitea || (await routes.serverVersion()).product === 'Forgejo'))
      return { reader: forgejoRuns(routes), hasJobRoute: false }
    return { reader: asGitea ? giteaRuns(routes) : new TaskRuns(routes), hasJobRoute: asGitea }
  }
}

function matches(run: Run, { ref, commit = '', workflow = run.workflow, state }: RunQuery): boolean {
  const isOnRef = !ref || (run.ref === ref.name && (run.refKind ?? ref.kind) === ref.kind)
  return isOnRef && run.commit.startsWith(commit) && run.workflow === workflow && run.state === (state ?? run.state)
}
