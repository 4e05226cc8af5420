import type { FastifyReply } from 'fastify'

/** A client that neither sends nor reads for this long is dropped. Node doubles it while a write is pending. */
export const STALL_MS = 60_000

/** Resolves once the reply has been sent in full, or its connection has closed. */
export function replyClosed({ raw, request }: FastifyReply): Promise<void> {
  const { socket } = request.raw
  if (raw.destroyed || socket.destroyed) return Promise.resolve()
  return new Promise((resolve) => {
    const closed = (): void => {
      socket.off('close', closed)
      resolve()
    }
    raw.once('close', closed)
    // Node emits no 'close' on the reply to a pipelined request that is still queued, so the socket is watched too.
    socket.setMaxListeners(0).once('close', closed)
  })
}

/**
 * Runs work under a signal that aborts if the client disconnects. `release` is called only when the work has ended and
 * the reply has been sent, because an unread reply still takes up memory.
 */
export function abortOnDisconnect<T>(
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
