import type { FastifyReply } from 'fastify'

/** A client that neither sends nor reads for this long is dropped. Node gives an unfinished write twice as long. */
export const STALL_MS = 60_000

/** Resolves once the reply has been sent whole, or never will be. */
export function replyClosed({ raw, request }: FastifyReply): Promise<void> {
  const { socket } = request.raw
  if (raw.destroyed || socket.destroyed) return Promise.resolve()
  return new Promise((resolve) => {
    const closed = (): void => {
      socket.off('close', closed)
      resolve()
    }
    raw.once('close', closed)
    // Node does not close the reply to a pipelined request that is still waiting for its turn.
    socket.setMaxListeners(0).once('close', closed)
  })
}

/**
 * Runs work under a signal that aborts if the client leaves. `release` is called once the work has ended and the reply
 * has left, since a reply that nobody reads stays in memory.
 */
export function whileClientWaits<T>(
  reply: FastifyReply,
  release: () => void,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController()
  const closed = replyClosed(reply).then(() => reply.raw.writableEnded || controller.abort())
  const result = work(controller.signal)
  void Promise.allSettled([closed, result]).then(release)
  return result
}
