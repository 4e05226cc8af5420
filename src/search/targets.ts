import { finishesWithin } from '../core/abort.js'
import type { Call } from '../core/call.js'
import { problemOf } from '../core/errors.js'
import { compareText, plural } from '../core/text.js'
import type { CommitTree } from '../sources/commit-tree.js'
import type { RepositoryInfo } from '../sources/repository-info.js'
import type { Source } from '../sources/source.js'
import type { Indexer, IndexRequest } from './indexer.js'

/** One commit of a repository that the caller may read. */
export interface Target {
  readonly info: RepositoryInfo
  /** False while only the list of repositories vouches for it. Nothing of its content may be sent until then. */
  readonly isLeased: boolean
  readonly tree: CommitTree
  readonly denied: DeniedPaths
  /** Where git can read the commit, if it can. */
  gitDir(): Promise<string | undefined>
}

/** Gives the target under a lease of its own, or `undefined` if it can no longer be read. */
export type LeaseTarget = (target: Target) => Promise<Target | undefined>

export function isUnchanged(before: Target, now: Target | undefined): boolean {
  return now?.tree.commit === before.tree.commit && now.tree.repository === before.tree.repository
}

/** Leases `some` of the targets. Returns all the targets as they are now, or `undefined` if none of those has changed. */
export async function leaseSome(
  targets: readonly Target[],
  some: readonly Target[],
  lease: LeaseTarget,
): Promise<Target[] | undefined> {
  const leased = new Map(await Promise.all(some.map(async (target) => [target, await lease(target)] as const)))
  if ([...leased].every(([target, now]) => isUnchanged(target, now))) return undefined
  return targets.flatMap((target) => (leased.has(target) ? (leased.get(target) ?? []) : target))
}

export interface DeniedPaths {
  /** Differs whenever the answers may, as after a push that changes an ignore file. */
  readonly key: string
  readonly has: (path: string) => boolean
}

/** Why a target has no index. `isComing` says that the index is still being built. */
export interface IndexStatus {
  readonly why: string
  readonly isComing: boolean
}

/** Leaves 15 s of the call's deadline for the search itself. */
export const INDEX_WAIT_MS = 30_000
const PROGRESS_EVERY_MS = 500

/** Picks at most `limit`, sorted by name. It prefers the account's own to other public ones, then the recently updated. */
export async function chooseRepositories(
  source: Source,
  all: readonly RepositoryInfo[],
  limit: number,
  call: Call,
): Promise<RepositoryInfo[]> {
  if (all.length <= limit) return [...all]
  const own = new Set(await source.memberships(call))
  const isOwn = (info: RepositoryInfo): number => Number(own.has(info.fullName) || (own.size === 0 && info.private))
  const chosen = [...all].sort((a, b) => isOwn(b) - isOwn(a) || (b.updatedAt ?? 0) - (a.updatedAt ?? 0)).slice(0, limit)
  return chosen.sort((a, b) => compareText(a.fullName.toLowerCase(), b.fullName.toLowerCase()))
}

export function indexRequestFor(tree: CommitTree, { identity }: Call): IndexRequest {
  return { fullName: tree.repository, commit: tree.commit, identity }
}

/** Starts indexing the targets, waits as long as the call can, and returns those that still have no index. */
export async function awaitIndex(
  indexer: Indexer | undefined,
  targets: readonly Target[],
  call: Call,
): Promise<Map<Target, IndexStatus>> {
  if (!indexer) return new Map(targets.map((target) => [target, { why: 'the cache on disk is off', isComing: false }]))
  if (targets.length === 0) return new Map()
  const pending = new Set(targets)
  const statuses = new Map<Target, IndexStatus>()
  const start = (request: IndexRequest): Promise<void> =>
    targets.length > 1 ? indexer.indexInTurn(request) : indexer.index(request)
  const jobs = targets.map((target) =>
    start(indexRequestFor(target.tree, call))
      .catch((error) => statuses.set(target, { why: problemOf(error), isComing: false }))
      .finally(() => pending.delete(target)),
  )
  const shareOf = ({ tree }: Target): number => indexer.progress(indexRequestFor(tree, call))
  const leftMs = (): number => call.startedAt + INDEX_WAIT_MS - performance.now()
  const all = Promise.all(jobs)
  while (!(await finishesWithin(all, Math.min(leftMs(), PROGRESS_EVERY_MS), call.signal)) && leftMs() > 0) {
    const done = targets.length - pending.size
    const progress = [...pending].reduce((sum, target) => sum + shareOf(target), done)
    const message = `Indexed ${done} of ${plural(targets.length, 'repository', 'repositories')}`
    call.onProgress?.({ progress, total: targets.length, message })
  }
  for (const target of pending) {
    const percent = Math.floor(shareOf(target) * 100)
    statuses.set(target, { why: `not yet indexed, ${percent}% done`, isComing: true })
  }
  // The copy is not changed by a job that fails later.
  return new Map(statuses)
}
