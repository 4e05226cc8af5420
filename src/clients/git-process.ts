import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process'
import { devNull } from 'node:os'
import { parse } from 'node:path'
import { describeCause, ExternalServiceError, errorCode } from '../core/errors.js'
import { HAS_PROCESS_GROUPS } from './child-watchdog.js'

const INHERITED_ENV = ['PATH', 'SystemRoot', 'TMPDIR']

/** Nothing in the user's or the repository's configuration may make git run a program or reach a network. */
const HARDENED_ENV = {
  GIT_ALLOW_PROTOCOL: 'none',
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_LITERAL_PATHSPECS: '1',
  GIT_NO_LAZY_FETCH: '1',
  GIT_NO_REPLACE_OBJECTS: '1',
  GIT_OPTIONAL_LOCKS: '0',
  GIT_TERMINAL_PROMPT: '0',
  LC_ALL: 'C',
}
/** Git would otherwise map whole packs and use every core, which starves the gateway in a small container. */
const RESOURCE_LIMITS = [
  'core.packedGitWindowSize=8m',
  'core.packedGitLimit=32m',
  'core.deltaBaseCacheLimit=24m',
  'core.bigFileThreshold=16m',
  'pack.threads=1',
  'pack.windowMemory=32m',
  'gc.autoDetach=false',
]
const SETTINGS = [`core.hooksPath=${devNull}`, 'core.fsmonitor=false', ...RESOURCE_LIMITS]
const CONFIG_ARGS = SETTINGS.flatMap((setting) => ['-c', setting])

/** Always passes `--git-dir`, which also keeps git from looking for a repository further up. */
export function spawnGit(
  gitDir: string,
  args: readonly string[],
  extra: NodeJS.ProcessEnv = {},
): ChildProcessWithoutNullStreams {
  const env = {
    ...Object.fromEntries(INHERITED_ENV.map((name) => [name, process.env[name]])),
    ...HARDENED_ENV,
    ...extra,
  }
  // Git takes its working folder for the work tree, so that must not be ours.
  const options = { env, cwd: parse(gitDir).root, detached: HAS_PROCESS_GROUPS, windowsHide: true }
  const child = spawn('git', [`--git-dir=${gitDir}`, ...CONFIG_ARGS, ...args], options)
  // A child that ends early closes its input; its exit is what gets reported.
  child.stdin.on('error', () => {})
  return child
}

/** Git ran, and could not read the repository. */
export class GitError extends ExternalServiceError {}

export function gitFailure(error?: unknown): ExternalServiceError {
  if (errorCode(error) === 'ENOENT') return new ExternalServiceError('git is not installed, or not on the PATH.')
  if (error) return new ExternalServiceError(`git could not be started: ${describeCause(error)}.`)
  return new GitError('git could not read the repository.', 'If that lasts, check it with "git fsck".')
}
