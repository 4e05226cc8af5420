import { setMaxListeners } from 'node:events'
import type { RequestId } from '@modelcontextprotocol/server'

/**
 * Matches `notifications/cancelled` to a request that came in another POST. With no session, a client is known only by
 * how it looks, and clients reuse ids. So a cancellation that fits several requests ends none.
 */
export class Cancellations {
  readonly #running = new Map<AbortController, { readonly client: string; readonly id: RequestId }>()

  /** Runs work under a signal that follows the parent, and aborts when this request is cancelled. */
  async run<T>(
    client: string,
    id: RequestId,
    parent: AbortSignal,
    work: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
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

  cancel(client: string, id: RequestId | undefined): void {
    const [only, another] = [...this.#running].filter(([, request]) => request.client === client && request.id === id)
    if (!another) only?.[0].abort()
  }
}
