import type { ZodType } from 'zod'
import { type GiteaClient, joinRoutes, type Route, route } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { eachItem, type FilteredList, filteredList } from './pages.js'

/** Reads one repository's part of Gitea's API, for one call. Routes are relative to `api/v1/repos/OWNER/REPO`. */
export class RepositoryApi {
  readonly client: GiteaClient
  readonly fullName: string
  readonly call: Call

  constructor(client: GiteaClient, fullName: string, call: Call) {
    this.client = client
    this.fullName = fullName
    this.call = call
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

  #resolve(path: Route): Route {
    return joinRoutes(route`api/v1/repos/${this.fullName.split('/')}`, path)
  }
}
