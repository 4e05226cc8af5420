import { parentPort, Worker } from 'node:worker_threads'
import { untilAborted } from './abort.js'
import { ExternalServiceError, errorCode } from './errors.js'

// biome-ignore lint/suspicious/noExplicitAny: any list of parameters
type Methods<Api> = { [Name in keyof Api]: (...args: any[]) => unknown }

interface WorkerRequest {
  readonly id: number
  readonly method: string
  readonly args: unknown[]
  /** Set to 1 once nobody waits for the reply. It is shared memory, since a message would queue behind the request. */
  readonly abandoned: Uint8Array
}

interface WorkerReply {
  readonly id: number
  readonly value?: unknown
  readonly failure?: { readonly message: string; readonly code: string | undefined }
}

const IDLE_MS = 60_000
/** V8 would otherwise size each thread's heap for the whole machine. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 12, maxOldGenerationSizeMb: 256 }

/** Called in a worker thread, to answer the requests of its `WorkerClient` with the methods of `api`. */
export function serveWorker<Api extends Methods<Api>>(api: Api): void {
  parentPort?.on('message', async ({ id, method, args, abandoned }: WorkerRequest) => {
    try {
      const value = Atomics.load(abandoned, 0) === 1 ? undefined : await api[method as keyof Api](...args)
      parentPort?.postMessage({ id, value } satisfies WorkerReply)
    } catch (error) {
      parentPort?.postMessage({ id, failure: { message: String(error), code: errorCode(error) } } satisfies WorkerReply)
    }
  })
}

/** A worker thread that starts on first use and ends when idle. It skips requests that were cancelled in its queue. */
export class WorkerClient<Api extends Methods<Api>> {
  readonly #script: URL
  readonly #data: unknown
  readonly #pending = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>()
  #worker: Worker | undefined
  #idleTimer: NodeJS.Timeout | undefined
  #lastId = 0

  /** `script` is a path below `dist/`, since a worker needs JavaScript even when tests run us from source. */
  constructor(script: string, data?: unknown) {
    this.#script = new URL(`../../dist/${script}`, import.meta.url)
    this.#data = data
  }

  async ask<Name extends keyof Api & string>(
    signal: AbortSignal,
    method: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    signal.throwIfAborted()
    const id = ++this.#lastId
    const abandoned = new Uint8Array(new SharedArrayBuffer(1))
    this.#worker ??= this.#start()
    this.#worker.postMessage({ id, method, args, abandoned } satisfies WorkerRequest)
    const reply = new Promise<Awaited<ReturnType<Api[Name]>>>((resolve, reject) =>
      this.#pending.set(id, { resolve, reject }),
    )
    return untilAborted(reply, signal).finally(() => Atomics.store(abandoned, 0, 1))
  }

  /** Ends the thread at once, and fails the pending requests. The next request starts a new thread. */
  async stop(): Promise<void> {
    const worker = this.#worker
    this.#worker = undefined
    clearTimeout(this.#idleTimer)
    for (const { reject } of this.#pending.values())
      reject(new ExternalServiceError('The work was interrupted.', 'Try again.'))
    this.#pending.clear()
    await worker?.terminate()
  }

  #start(): Worker {
    const worker = new Worker(this.#script, { workerData: this.#data, resourceLimits: HEAP_LIMITS, execArgv: [] })
    const idleTimer = setTimeout(
      () => (this.#pending.size === 0 ? void this.stop() : idleTimer.refresh()),
      IDLE_MS,
    ).unref()
    this.#idleTimer = idleTimer
    return worker
      .on('message', ({ id, value, failure }: WorkerReply) => {
        const pending = this.#pending.get(id)
        this.#pending.delete(id)
        if (failure) pending?.reject(Object.assign(new Error(failure.message), { code: failure.code }))
        else pending?.resolve(value)
        idleTimer.refresh()
      })
      .on('error', (error) => {
        for (const { reject } of this.#pending.values()) reject(error)
      })
      .on('exit', () => this.#worker === worker && void this.stop())
  }
}
