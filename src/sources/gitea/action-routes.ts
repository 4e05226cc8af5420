import { type ZodType, z } from 'zod'
import { type Route, route } from '../../clients/gitea.js'
import { isRouteRefused } from '../../clients/gitea-replies.js'
import { AccessDeniedError, ExternalServiceError } from '../../core/errors.js'
import { RepositoryApi } from './repository-api.js'

/** A repository's API, with the helpers that every `RunReader` needs. */
export class ActionRoutes extends RepositoryApi {
  /** Reads a list that is known to exist, so that a 404 is an outage. */
  eachExisting<T>(list: Route, schema: ZodType<T[]>): AsyncIterable<T> {
    const gone = (): Error => new ExternalServiceError('Gitea stopped serving a list of runs or jobs.', 'Try again.')
    return this.eachItem(list, schema, gone)
  }

  /** False if this account's teams lack the Actions unit. Every version that has Actions routes has this one. */
  isReadable(): Promise<boolean> {
    return this.json(route`actions/tasks?limit=1&page=1`, z.unknown()).then(
      () => true,
      (error) => (isRouteRefused(error) ? false : Promise.reject(error)),
    )
  }

  accessDenied(): Error {
    return new AccessDeniedError(
      `Gitea does not let this account read the Actions of ${this.fullName}. An owner can give its team read access to the unit Actions.`,
    )
  }

  /** Names the server version that has routes for runs, jobs and logs. */
  async requiredVersion(): Promise<string> {
    return (await this.serverVersion()).product === 'Forgejo' ? 'a newer Forgejo' : 'Gitea 1.26 or newer'
  }
}
