import { setMaxListeners } from 'node:events'
import { setTimeout as delay } from 'node:timers/promises'

/** Stops waiting when the signal aborts, and rejects with its reason. The work itself goes on. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  // A call may wait for many things at once.
  setMaxListeners(0, signal)
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal.reason)
    if (signal.aborted) stop()
    signal.addEventListener('abort', stop)
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop))
  })
}

/** Waits for the work until the time is up, and says whether it finished. Rejects if it fails or the signal aborts. */
export function finishesWithin(work: Promise<unknown>, milliseconds: number, signal: AbortSignal): Promise<boolean> {
  let timer: NodeJS.Timeout
  const timeUp = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, milliseconds, false)
  })
  return untilAborted(Promise.race([work.then(() => true), timeUp]), signal).finally(() => clearTimeout(timer))
}

export async function sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
  setMaxListeners(0, signal)
  await delay(milliseconds, undefined, { signal }).catch(() => signal.throwIfAborted())
}

/** Every abort shares this error, since making one costs a stack trace. */
const ENDED = new Error('The work that this belonged to has ended.')

/** Stops whatever is still running under the controller's signal, such as the siblings of a request that failed. */
export function abortLeftovers(controller: AbortController): void {
  controller.abort(ENDED)
}

/** Runs work under a signal that follows the parent, and aborts with `lateError()` when the time is up. */
export async function withDeadline<T>(
  parent: AbortSignal,
  milliseconds: number,
  lateError: () => Error,
  work: (signal: AbortSignal) => Promise<T>,
  controller: AbortController = new AbortController(),
): Promise<T> {
  parent.throwIfAborted()
  const follow = (): void => controller.abort(parent.reason)
  const timer = setTimeout(() => controller.abort(lateError()), milliseconds)
  parent.addEventListener('abort', follow)
  try {
    return await untilAborted(work(controller.signal), controller.signal)
  } finally {
    clearTimeout(timer)
    parent.removeEventListener('abort', follow)
  }
}
