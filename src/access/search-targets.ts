import { untilAborted } from '../core/abort.js'
import { ExternalServiceError, GatewayError, NotFoundError, problemOf, ValidationError } from '../core/errors.js'
import { nameOf } from '../core/links.js'
import type { Policy } from '../policy/guards.js'
import type { Indexer } from '../search/indexer.js'
import type { Target } from '../search/targets.js'
import { chooseRepositories, INDEX_WAIT_MS, indexRequestFor } from '../search/targets.js'
import type { Repository } from '../sources/repository.js'
import type { RepositoryInfo } from '../sources/repository-info.js'
import type { Source } from '../sources/source.js'
import { deniedPaths } from './denials.js'
import { isInScope, openAllowed } from './repositories.js'
import { openTree } from './revisions.js'

export interface TargetDeps {
  readonly source: Source
  /** `undefined` without a cache on disk. */
  readonly indexer: Indexer | undefined
  readonly maxRepositories: number
}

export interface SearchScope {
  readonly owner?: string
  readonly repo?: string
  readonly ref?: string
}

/** Leaves 4 s of the call's deadline for sending what was found. */
const LATEST_LEASE_MS = 40_000

/** Opens the commits that one call searches, under the caller's policy. */
export class SearchTargets {
  readonly #deps: TargetDeps
  readonly #policy: Policy
  readonly #failed: [string, string][] = []
  readonly #leased = new Map<Target, Promise<Target | undefined>>()
  #overLimit: [string, string][] = []

  constructor(deps: TargetDeps, policy: Policy) {
    this.#deps = deps
    this.#policy = policy
  }

  /** The repositories that could not be opened, and why. `lease` may add to them. */
  get leftOut(): [repository: string, why: string][] {
    return [...this.#failed.sort(), ...this.#overLimit]
  }

  async open({ owner, repo, ref }: SearchScope): Promise<Target[]> {
    const { source, maxRepositories } = this.#deps
    const { call } = this.#policy
    if (owner && repo) return [await this.#openLeased(`${owner}/${repo}`, ref)].flatMap((target) => target ?? [])
    if (ref) throw new ValidationError('ref needs both owner and repo. Without it, default branches are searched.')

    const survey = await source.survey(call)
    const all = this.#named(survey.repositories, owner, repo).filter(({ empty }) => !empty)
    const chosen = await chooseRepositories(source, all, maxRepositories, call)
    const isChosen = new Set(chosen)
    this.#overLimit = all
      .filter((info) => !isChosen.has(info))
      .map(({ fullName }) => [fullName, 'past INDEX_MAX_REPOS; name it to search it'])
    const vouched = chosen.length > 1 ? await survey.vouchFor(chosen) : undefined
    const open = (info: RepositoryInfo): Promise<Target | undefined> => {
      const repository = vouched?.get(info)
      return repository ? this.#targetIn(repository, undefined, false) : this.#openLeased(info.fullName)
    }
    const opened = await this.#until(INDEX_WAIT_MS, (timeUp) =>
      Promise.all(chosen.map((info) => this.#orLeaveOut(info.fullName, open(info), timeUp))),
    )
    return opened.flatMap((target) => target ?? [])
  }

  /** The target under a lease of its own, which may show another commit. `undefined` if it can no longer be read. */
  lease(target: Target): Promise<Target | undefined> {
    if (target.isLeased) return Promise.resolve(target)
    const { fullName } = target.info
    const leased =
      this.#leased.get(target) ??
      this.#until(LATEST_LEASE_MS, (timeUp) => this.#orLeaveOut(fullName, this.#openLeased(fullName), timeUp))
    this.#leased.set(target, leased)
    return leased
  }

  #named(all: readonly RepositoryInfo[], owner: string | undefined, repo: string | undefined): RepositoryInfo[] {
    const named = all.filter((info) => this.#policy.allowsRepository(info.fullName) && isInScope(info, { owner, repo }))
    if (named.length > 0 || !(owner || repo)) return named
    throw new NotFoundError(
      `No repository has that ${owner ? 'owner' : 'name'}. list_repositories shows those that there are.`,
    )
  }

  async #openLeased(fullName: string, ref?: string): Promise<Target | undefined> {
    return this.#targetIn(
      await openAllowed(this.#deps.source, nameOf(fullName), this.#policy, ref ? [ref] : []),
      ref,
      true,
    )
  }

  async #targetIn(repository: Repository, ref: string | undefined, isLeased: boolean): Promise<Target | undefined> {
    const tree = await openTree(repository, ref, this.#policy)
    if (tree && ref === undefined) this.#deps.indexer?.noteDefault(indexRequestFor(tree, this.#policy.call))
    if (!tree) return undefined
    const gitDir = async (): Promise<string | undefined> => {
      const location = await repository.onDisk(tree.revision)
      return 'gitDir' in location ? location.gitDir : undefined
    }
    return { info: repository.info, tree, denied: await deniedPaths(this.#policy, tree), isLeased, gitDir }
  }

  /** `untilMs` counts from the start of the call. One timer serves all repositories: one each costs more than opening. */
  async #until<T>(untilMs: number, work: (timeUp: Promise<never>) => Promise<T>): Promise<T> {
    const { signal, startedAt } = this.#policy.call
    signal.throwIfAborted()
    let timer: NodeJS.Timeout | undefined
    const timeUp = new Promise<never>((_, reject) => {
      const late = (): void => reject(new ExternalServiceError('it did not answer in time'))
      timer = setTimeout(late, startedAt + untilMs - performance.now())
    })
    return untilAborted(work(timeUp), signal).finally(() => clearTimeout(timer))
  }

  /** One slow or failing repository must not hold up the others. */
  async #orLeaveOut(
    fullName: string,
    opening: Promise<Target | undefined>,
    timeUp: Promise<never>,
  ): Promise<Target | undefined> {
    try {
      return await Promise.race([opening, timeUp])
    } catch (error) {
      if (!(error instanceof GatewayError) || this.#policy.call.signal.aborted) throw error
      // A repository that has just been closed must not be named.
      if (error.kind !== 'not_found') this.#failed.push([fullName, problemOf(error)])
      return undefined
    }
  }
}
