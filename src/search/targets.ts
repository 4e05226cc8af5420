import { withDeadline } from '../core/abort.js'
import type { Call } from '../core/call.js'
import { compareText } from '../core/text.js'
import type { CommitTree, Repository, RepositoryInfo, Source } from '../sources/contract.js'
import type { Indexer, IndexRequest } from './indexer.js'

/** One commit of a repository that the caller may read, under a live lease. */
export interface Target {
  readonly repository: Repository
  readonly tree: CommitTree
}

/** Why a target has no index. `isComing`: it is being made. */
export interface IndexStatus {
  readonly why: string
  readonly isComing: boolean
}

/** Of a call's 45 s, which leaves time to search. */
export const INDEX_WAIT_MS = 30_000

/** At most `limit` of them, by name: the bot's own before other public ones, then the most recently updated. */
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

export function indexRequestFor({ tree }: Target, { identity }: Call): IndexRequest {
  return { fullName: tree.repository, commit: tree.commit, identity }
}

/** Starts indexing the targets, waits as long as the call can, and gives the gaps that remain. */
export async function awaitIndex(
  indexer: Indexer | undefined,
  targets: readonly Target[],
  call: Call,
): Promise<Map<Target, IndexStatus>> {
  if (!indexer) return new Map(targets.map((target) => [target, { why: 'the cache on disk is off', isComing: false }]))
  if (targets.length === 0) return new Map()
  const jobs = targets.map((target) => ({ target, job: indexer.index(indexRequestFor(target, call)) }))
  const outcomes = new Map<Target, string | undefined>()
  const allDone = Promise.all(jobs.map(async ({ target, job }) => outcomes.set(target, await job.done)))
  const waitMs = call.startedAt + INDEX_WAIT_MS - performance.now()
  await withDeadline(
    call.signal,
    waitMs,
    () => new Error('late'),
    () => allDone,
  ).catch(() => call.signal.throwIfAborted())

  const gaps = new Map<Target, IndexStatus>()
  for (const { target, job } of jobs) {
    const why = outcomes.has(target) ? outcomes.get(target) : `not yet indexed, ${Math.floor(job.share * 100)}% done`
    if (why !== undefined) gaps.set(target, { why, isComing: !outcomes.has(target) })
  }
  return gaps
}
