import { type ZodType, z } from 'zod'
import { type GiteaClient, type Route, route, withQuery } from '../../clients/gitea.js'
import { isRouteRefused } from '../../clients/gitea-replies.js'
import type { Call } from '../../core/call.js'
import { AccessDeniedError, ExternalServiceError } from '../../core/errors.js'
import type { Actions } from '../forge-actions.js'
import { eachItem } from './pages.js'
import { readServerVersion, type ServerVersion } from './server-version.js'

/** What one kind of server tells of its runs. `runs` may ignore any part of a query. */
export type RunReader = Pick<Actions, 'runs' | 'run' | 'attempt' | 'jobs' | 'job' | 'shortfall'>

export const FIRST_ITEM = { limit: 1, page: 1 }

/** The Actions routes of one repository, for one call. */
export class ActionRoutes {
  readonly client: GiteaClient
  readonly fullName: string
  readonly call: Call
  #version: Promise<ServerVersion> | undefined

  constructor(client: GiteaClient, fullName: string, call: Call) {
    this.client = client
    this.fullName = fullName
    this.call = call
  }

  path(...parts: (string | number)[]): Route {
    return route`api/v1/repos/${this.fullName.split('/')}/actions/${parts.map(String)}`
  }

  json<T>(path: Route, schema: ZodType<T>): Promise<T | undefined> {
    return this.client.json(path, schema, this.call)
  }

  /** For a list that is known to exist. */
  items<T>(list: Route, schema: ZodType<T[]>): AsyncIterable<T> {
    const gone = (): Error => new ExternalServiceError('Gitea stopped serving a list of runs or jobs. Try again.')
    return eachItem(this.client, list, schema, this.call, gone)
  }

  version(): Promise<ServerVersion> {
    this.#version ??= readServerVersion(this.client, this.call)
    return this.#version
  }

  unitClosed(): Error {
    return new AccessDeniedError(
      `Gitea does not let the bot read the Actions of ${this.fullName}. An owner can give its team read access to the unit Actions.`,
    )
  }

  /** What it takes to have runs, jobs and logs. */
  async upgradeAdvice(): Promise<string> {
    return (await this.version()).product === 'Forgejo' ? 'a newer Forgejo' : 'Gitea 1.26 or newer'
  }
}

/** False if the bot's teams lack the Actions unit. Every version that has Actions routes has this one. */
export async function mayReadActions(routes: ActionRoutes): Promise<boolean> {
  return routes.json(withQuery(routes.path('tasks'), FIRST_ITEM), z.unknown()).then(
    () => true,
    (error) => (isRouteRefused(error) ? false : Promise.reject(error)),
  )
}
