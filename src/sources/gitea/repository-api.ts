import type { ZodType } from 'zod'
import { type GiteaClient, joinRoutes, type Route, route } from '../../clients/gitea.js'
import { isRouteRefused } from '../../clients/gitea-replies.js'
import type { Call } from '../../core/call.js'
import { NotFoundError } from '../../core/errors.js'
import { memoize } from '../../core/memoize.js'
import type { RepositoryInfo, Unit } from '../repository-info.js'
import { eachItem, type FilteredList, filteredList } from './pages.js'
import { readServerVersion } from './server-version.js'

/** A repository's name, and which of its units (Gitea's word for features, such as the wiki) are off. */
export type RepositoryUnits = Pick<RepositoryInfo, 'fullName' | 'switchedOff'>

/** Reads one repository's part of Gitea's API, for one call. Routes are relative to `api/v1/repos/OWNER/REPO`. */
export class RepositoryApi {
  readonly client: GiteaClient
  readonly fullName: string
  readonly call: Call
  readonly serverVersion = memoize(() => readServerVersion(this.client, this.call))
  readonly #switchedOff: RepositoryUnits['switchedOff']

  constructor(client: GiteaClient, { fullName, switchedOff }: RepositoryUnits, call: Call) {
    this.client = client
    this.fullName = fullName
    this.call = call
    this.#switchedOff = switchedOff
  }

  isSwitchedOff(unit: Unit): boolean {
    return this.#switchedOff?.includes(unit) ?? false
  }

  /** Throws if all of these units are off. Gitea itself would answer 404 or 403, and not say why. */
  requireUnit(...units: Unit[]): void {
    if (!units.every((unit) => this.isSwitchedOff(unit))) return
    const subject = units.length > 1 ? `The units ${units.join(' and ')} are` : `The unit ${units[0]} is`
    throw new NotFoundError(
      `${subject} switched off for ${this.fullName}, or kept outside Gitea. An owner can change that in the repository's settings.`,
    )
  }

  json<T>(path: Route, schema: ZodType<T>): Promise<T | undefined> {
    return this.client.json(this.#resolve(path), schema, this.call)
  }

  eachItem<T>(list: Route, schema: ZodType<T[]>, notFound?: () => Error): AsyncGenerator<T> {
    return eachItem(this.client, this.#resolve(list), schema, this.call, notFound)
  }

  filteredList<T>(list: Route, schema: ZodType<T[]>): Promise<FilteredList<T> | undefined> {
    return filteredList(this.client, this.#resolve(list), schema, this.call)
  }

  stream(path: Route, signal: AbortSignal): Promise<AsyncIterable<Buffer> | undefined> {
    return this.client.stream(this.#resolve(path), { ...this.call, signal })
  }

  download(path: Route, maxBytes: number): Promise<Buffer | undefined> {
    return this.client.download(this.#resolve(path), maxBytes, this.call)
  }

  #resolve(path: Route): Route {
    return joinRoutes(route`api/v1/repos/${this.fullName.split('/')}`, path)
  }
}

/** For `Promise.catch`: a list that is gone, or closed to this account, counts as empty. */
export function noneIfInaccessible(error: unknown): [] {
  if (isRouteRefused(error) || error instanceof NotFoundError) return []
  throw error
}
