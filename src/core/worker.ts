import { parentPort, Worker } from 'node:worker_threads'
import { untilAborted } from './abort.js'
import { ExternalServiceError, errorCode } from './errors.js'

// biome-ignore lint/suspicious/noExplicitAny: any list of parameters
type Methods<Api> = { [Name in keyof Api]: (...args: any[]) => unknown }

interface Question {
  readonly id: number
  readonly method: string
  readonly args: unknown[]
  /** Shared memory, set to 1 once nobody waits for the answer. A message would queue behind the question. */
  readonly abandoned: Uint8Array
}

interface Reply {
  readonly id: number
  readonly value?: unknown
  readonly failure?: { readonly message: string; readonly code: string | undefined }
}

const IDLE_MS = 60_000
/** V8 would otherwise size each thread's heap for the whole machine. */
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 12, maxOldGenerationSizeMb: 256 }

/** In a worker: answers the questions of its `WorkerClient`. */
export function serveWorker<Api extends Methods<Api>>(api: Api): void {
  parentPort?.on('message', ({ id, method, args, abandoned }: Question) => {
    try {
      const value = Atomics.load(abandoned, 0) === 1 ? undefined : api[method as keyof Api](...args)
      parentPort?.postMessage({ id, value } satisfies Reply)
    } catch (error) {
      parentPort?.postMessage({ id, failure: { message: String(error), code: errorCode(error) } } satisfies Reply)
    }
  })
}

/** A worker thread that starts when first asked, and ends when idle. It skips a question that was cancelled while it waited. */
export class WorkerClient<Api extends Methods<Api>> {
  readonly #script: URL
  readonly #data: unknown
  readonly #waiting = new Map<number, (reply: Reply) => void>()
  #worker: Worker | undefined
  #idle: NodeJS.Timeout | undefined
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
  ): Promise<ReturnType<Api[Name]>> {
    signal.throwIfAborted()
    const id = ++this.#lastId
    const answered = new Promise<Reply>((resolve) => this.#waiting.set(id, resolve))
    this.#worker ??= this.#start()
    const abandoned = new Uint8Array(new SharedArrayBuffer(1))
    this.#worker.postMessage({ id, method, args, abandoned } satisfies Question)
    const { value, failure } = await untilAborted(answered, signal).finally(() => Atomics.store(abandoned, 0, 1))
    if (failure?.code === STOPPED) throw new ExternalServiceError(failure.message)
    if (failure) throw Object.assign(new Error(failure.message), { code: failure.code })
    return value as ReturnType<Api[Name]>
  }

  /** Whatever it is doing. The next question starts another. */
  async stop(): Promise<void> {
    const worker = this.#worker
    this.#worker = undefined
    clearTimeout(this.#idle)
    for (const [id, answer] of this.#waiting)
      answer({ id, failure: { message: 'The work was interrupted. Try again.', code: STOPPED } })
    this.#waiting.clear()
    await worker?.terminate()
  }

  #start(): Worker {
    const worker = new Worker(this.#script, { workerData: this.#data, resourceLimits: HEAP_LIMITS, execArgv: [] })
    const idle = setTimeout(() => (this.#waiting.size === 0 ? void this.stop() : idle.refresh()), IDLE_MS).unref()
    this.#idle = idle
    return worker
      .on('message', (reply: Reply) => {
        this.#waiting.get(reply.id)?.(reply)
        this.#waiting.delete(reply.id)
        idle.refresh()
      })
      .on('error', (error) => {
        for (const [id, answer] of this.#waiting)
          answer({ id, failure: { message: String(error), code: errorCode(error) } })
      })
      .on('exit', () => this.#worker === worker && void this.stop())
  }
}

const STOPPED = 'WORKER_STOPPED'
