import { join } from 'node:path'
import { sleep } from './abort.js'
import { ProcessLock } from './process-lock.js'

export interface Locks {
  /** Runs the work under the lock. `signal` cancels the wait, and the work's signal also aborts if the lock is lost. */
  hold<T>(name: string, signal: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T>
}

const POLL_MS = 50

/** Locks between the processes of one machine. The system releases them when their holder dies. */
export class FileLocks implements Locks {
  readonly #folder: string

  constructor(folder: string) {
    this.#folder = folder
  }

  async hold<T>(name: string, signal: AbortSignal, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const lock = this.#lock(name)
    try {
      while (!lock.tryAcquire()) await sleep(POLL_MS, signal)
      return await work(signal)
    } finally {
      lock.close()
    }
  }

  /** Runs the work only if nobody holds the lock, and says whether it did. */
  async ifFree(name: string, work: () => Promise<void>): Promise<boolean> {
    const lock = this.#lock(name)
    try {
      const isFree = lock.tryAcquire()
      if (isFree) await work()
      return isFree
    } finally {
      lock.close()
    }
  }

  #lock(name: string): ProcessLock {
    return new ProcessLock(join(this.#folder, `${name}.lock`))
  }
}
