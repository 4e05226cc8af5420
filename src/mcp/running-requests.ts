import { setMaxListeners } from 'node:events'
import type { RequestId } from '@modelcontextprotocol/server'

/** The requests in progress, so that a `notifications/cancelled` from a later POST can find the one that it names. */
export class RunningRequests {
  readonly #running = new Map<AbortController, { readonly client: string; readonly id: RequestId }>()

  /** Runs work under a signal that aborts with the parent, or through the controller that `find` returns. */
  async run<T>(id: RequestId, parent: AbortSignal, work: (signal: AbortSignal) => Promise<T>, client = ''): Promise<T> {
    const controller = new AbortController()
    const follow = (): void => controller.abort()
    if (parent.aborted) follow()
    setMaxListeners(0, parent)
    parent.addEventListener('abort', follow)
    this.#running.set(controller, { client, id })
    try {
      return await work(controller.signal)
    } finally {
      this.#running.delete(controller)
      parent.removeEventListener('abort', follow)
    }
  }

  find(id: RequestId | undefined, client = ''): AbortController[] {
    if (id === undefined) return []
    const matches = [...this.#running].filter(([, request]) => request.client === client && request.id === id)
    return matches.map(([controller]) => controller)
  }
}
