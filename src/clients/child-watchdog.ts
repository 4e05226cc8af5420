import { type ChildProcess, spawn } from 'node:child_process'
import type { Socket } from 'node:net'

/** Kills the process groups on the last line that it was sent once its input ends, which happens however we exit. */
const SCRIPT = 'while read -r line; do groups=$line; done; for group in $groups; do kill -KILL "-$group"; done'

export const HAS_PROCESS_GROUPS = process.platform !== 'win32'

/** Ends a child, and whatever it has started. */
export function killGroup(child: ChildProcess): void {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return
  try {
    process.kill(HAS_PROCESS_GROUPS ? -child.pid : child.pid, 'SIGKILL')
  } catch {
    // It ended a moment ago.
  }
}

/** Ensures that child processes do not outlive the gateway, even after `kill -9`, which runs no handler of ours. */
export class ChildWatchdog {
  readonly #children = new Set<ChildProcess>()
  #shell: ChildProcess | undefined

  watch(child: ChildProcess): void {
    if (child.pid === undefined) return
    this.#children.add(child)
    this.#sendPids()
    child.once('exit', () => {
      this.#children.delete(child)
      if (this.#shell) this.#sendPids()
    })
  }

  close(): void {
    for (const child of this.#children) killGroup(child)
    this.#shell?.stdin?.end('\n')
    this.#shell = undefined
  }

  #sendPids(): void {
    if (!HAS_PROCESS_GROUPS) return
    this.#shell ??= this.#startShell()
    this.#shell.stdin?.write(`${[...this.#children].map(({ pid }) => pid).join(' ')}\n`)
  }

  #startShell(): ChildProcess {
    const shell = spawn('/bin/sh', ['-c', SCRIPT], { env: {}, detached: true, stdio: ['pipe', 'ignore', 'ignore'] })
    const forget = (): void => {
      if (this.#shell === shell) this.#shell = undefined
    }
    const input = shell.stdin as Socket | null
    input?.on('error', forget).unref()
    shell.on('error', forget).on('exit', forget).unref()
    return shell
  }
}
