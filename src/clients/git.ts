import { LRUCache } from 'lru-cache'
import { untilAborted } from '../core/abort.js'
import { ExternalServiceError } from '../core/errors.js'
import { Semaphore } from '../core/pacing.js'
import { ChildWatchdog, killGroup } from './child-watchdog.js'
import { type BatchMode, GitBatch, type GitObject } from './git-batch.js'
import { gitFailure, spawnGit } from './git-process.js'
import { fetchFailure, type GitRemote, remoteEnvironment } from './git-remote.js'

export interface RunOptions {
  readonly signal: AbortSignal
  /** Makes the error for output above `MAX_OUTPUT_BYTES`, at which git is stopped. */
  readonly tooLarge?: () => Error
}

interface Exit {
  readonly code: number | null
  readonly stdout: Buffer
  readonly stderr: string
}

const MAX_OUTPUT_BYTES = 32 * 1024 * 1024
const KEPT_STDERR_CHARS = 4000
const MAX_COMMANDS = 4
const MAX_FETCHES = 2
const MAX_READERS = 16
const READER_IDLE_MS = 30_000
const BATCH_MODES: readonly BatchMode[] = ['--batch', '--batch-check']

/** Runs git. It limits how many commands and fetches run at once, and keeps a pool of `cat-file` processes. */
export class Git {
  readonly #commands = new Semaphore(MAX_COMMANDS)
  readonly #fetches = new Semaphore(MAX_FETCHES)
  readonly #watchdog = new ChildWatchdog()
  readonly #readers = new LRUCache<string, GitBatch>({
    max: MAX_READERS,
    ttl: READER_IDLE_MS,
    ttlAutopurge: true,
    updateAgeOnGet: true,
    dispose: (reader) => reader.end(),
  })

  /** Returns the command's output, or `undefined` for exit code 1, which is git's "there is none". */
  async run(gitDir: string, args: readonly string[], options: RunOptions): Promise<Buffer | undefined> {
    const execute = (): Promise<Exit> => this.#commands.run(options.signal, () => this.#execute(gitDir, args, options))
    const first = await execute()
    // A git that was killed says nothing about the repository, so it gets a second try.
    const { code, stdout } = first.code === null ? await execute() : first
    if (code === null) throw new ExternalServiceError('git could not finish, since it was killed.', 'Try again.')
    if (code !== 0 && code !== 1) throw gitFailure()
    return code === 0 ? stdout : undefined
  }

  /** Makes a bare repository's refs match the remote's. Given `objectFormat`, it creates the repository first. */
  mirror(gitDir: string, remote: GitRemote, signal: AbortSignal, objectFormat?: string): Promise<void> {
    const quietly = ['--quiet', '--no-write-fetch-head', '--no-auto-gc', '--no-recurse-submodules']
    const steps = [
      ...(objectFormat ? [['init', '--quiet', '--bare', '--template=', `--object-format=${objectFormat}`]] : []),
      ['fetch', ...quietly, '--prune', '--no-tags', '--end-of-options', remote.url, '+refs/*:refs/*'],
      ...(objectFormat ? [] : [['gc', '--auto', '--quiet']]),
    ]
    return this.#fetches.run(signal, async () => {
      for (const args of steps) {
        const { code, stderr } = await this.#execute(gitDir, args, { signal }, remoteEnvironment(remote))
        if (code !== 0) throw fetchFailure(stderr)
      }
    })
  }

  /** Returns an object's id, type and size, without reading its content. */
  describe(gitDir: string, name: string, signal: AbortSignal): Promise<GitObject | undefined> {
    return this.#query(gitDir, '--batch-check', name, signal)
  }

  read(gitDir: string, name: string, signal: AbortSignal): Promise<GitObject | undefined> {
    return this.#query(gitDir, '--batch', name, signal)
  }

  /** Ends a repository's readers, which would keep its deleted files open. */
  release(gitDir: string): void {
    for (const mode of BATCH_MODES) this.#readers.delete(`${mode} ${gitDir}`)
  }

  close(): void {
    this.#readers.clear()
    this.#watchdog.close()
  }

  async #execute(gitDir: string, args: readonly string[], options: RunOptions, env?: NodeJS.ProcessEnv): Promise<Exit> {
    options.signal.throwIfAborted()
    const child = spawnGit(gitDir, args, env)
    this.#watchdog.watch(child)
    child.stdin.end()
    const exit = new Promise<Exit>((resolve, reject) => {
      const chunks: Buffer[] = []
      let [size, stderr] = [0, '']
      child.stdout.on('data', (chunk: Buffer) => {
        size += chunk.length
        if (size > MAX_OUTPUT_BYTES) reject(options.tooLarge?.() ?? outputTooLarge())
        else chunks.push(chunk)
      })
      child.stderr.on('data', (chunk: Buffer) => {
        stderr = (stderr + chunk).slice(-KEPT_STDERR_CHARS)
      })
      child.on('error', (error) => reject(gitFailure(error)))
      child.on('close', (code) => resolve({ code, stdout: Buffer.concat(chunks), stderr }))
    })
    return untilAborted(exit, options.signal).finally(() => killGroup(child))
  }

  /** Tries twice, since the reader may have been killed, or have exited on another caller's damaged object. */
  #query(gitDir: string, mode: BatchMode, name: string, signal: AbortSignal): Promise<GitObject | undefined> {
    const query = (): Promise<GitObject | undefined> => {
      signal.throwIfAborted()
      return this.#reader(gitDir, mode).query(name)
    }
    return untilAborted(Promise.resolve().then(query).catch(query), signal)
  }

  #reader(gitDir: string, mode: BatchMode): GitBatch {
    const key = `${mode} ${gitDir}`
    const open = this.#readers.get(key)
    if (open && !open.ended) return open
    const reader = new GitBatch(gitDir, mode)
    this.#readers.set(key, reader)
    return reader
  }
}

function outputTooLarge(): Error {
  return new ExternalServiceError(`git's answer is larger than the limit of ${MAX_OUTPUT_BYTES} bytes.`)
}
