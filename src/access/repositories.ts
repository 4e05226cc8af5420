import { AccessDeniedError, fallBackTo, NotFoundError } from '../core/errors.js'
import type { RepositoryName } from '../core/links.js'
import { nameOf } from '../core/links.js'
import { nearest } from '../core/nearest.js'
import type { Toolset } from '../core/product.js'
import type { Policy } from '../policy/guards.js'
import { requireToolset } from '../policy/guards.js'
import type { Forge } from '../sources/forge.js'
import type { Repository } from '../sources/repository.js'
import { unknownRepository } from '../sources/repository.js'
import type { RepositoryInfo } from '../sources/repository-info.js'
import type { Source } from '../sources/source.js'
import { type GuardedActions, guardActions } from './ci.js'
import { type GuardedDiscussions, guardDiscussions } from './discussions.js'
import { GuardedTree } from './guarded-tree.js'
import type { HistoryAccess } from './history.js'
import { guardHistory } from './history.js'
import { type IssueFilter, IssueList } from './issues/issue-list.js'
import { type IssueHits, type IssueOpener, searchIssues } from './issues/issue-search.js'
import { ReadableIssues } from './issues/readable-issues.js'
import { openTree } from './revisions.js'

export interface GuardedRepository
  extends HistoryAccess,
    Pick<Repository, 'info' | 'signingKeyUrl' | 'refs' | 'tagMessage' | 'commitChecks'> {
  /** The files at a ref, or on the default branch. `undefined` for an empty repository. */
  tree(ref: string | undefined): Promise<GuardedTree | undefined>
  /** Like `tree`, but refuses an empty repository. */
  requireTree(ref: string | undefined): Promise<GuardedTree>
  discussions(): GuardedDiscussions
  actions(): GuardedActions
}

/** The repositories as a tool sees them. One that the policy denies looks like one that does not exist. */
export class Repositories {
  readonly #source: Source
  readonly #policy: Policy

  constructor(source: Source, policy: Policy) {
    this.#source = source
    this.#policy = policy
  }

  async list(): Promise<readonly RepositoryInfo[]> {
    const { call, allowsRepository } = this.#policy
    return (await this.#source.list(call)).filter(({ fullName }) => allowsRepository(fullName))
  }

  async open(name: RepositoryName, expectedRefs?: readonly string[]): Promise<GuardedRepository> {
    const repository = await openAllowed(this.#source, name, this.#policy, expectedRefs)
    this.#policy.call.trace.recordServed(repository.info.fullName)
    return guardRepository(repository, this.#source, this.#policy, (toolset) => this.#forge(toolset))
  }

  /** The issues of every repository that the caller may see, or of one owner's repositories. */
  async issues(
    owner: string | undefined,
    filter: IssueFilter,
  ): Promise<{ among: readonly RepositoryInfo[]; issues: IssueList }> {
    const forge = this.#forge('discussions')
    const all = await this.list()
    const among = owner ? ownedBy(owner, all) : all
    const readable = new ReadableIssues(among, forge, this.#policy)

    return { among, issues: new IssueList(readable, filter, this.#policy.call.trace) }
  }

  /** Finds issues for a question in plain words, best first. It needs a forge and the discussions toolset. */
  async searchIssues(
    query: string,
    limit: number,
    scopes: readonly Partial<RepositoryName>[] = [],
  ): Promise<IssueHits> {
    if (!this.#source.forge?.(this.#policy.call) || !this.#policy.allowsToolset('discussions'))
      return { hits: [], warnings: [] }
    const open: IssueOpener = async (policy) => {
      const timed = new Repositories(this.#source, policy)
      const [all, [address]] = await Promise.all([timed.list(), timed.webAddresses()])
      const among = scopes.length > 0 ? all.filter((info) => scopes.some((scope) => isInScope(info, scope))) : all
      return [new ReadableIssues(among, timed.#forge('discussions'), policy), address]
    }
    return searchIssues(query, limit, open, this.#policy)
  }

  /** The prefixes of the forge's web links, each ending in a slash. The public address comes first. */
  async webAddresses(): Promise<readonly string[]> {
    return (await this.#source.forge?.(this.#policy.call)?.addresses()) ?? []
  }

  /** Rewrites a URL to the forge's public address, since Gitea may echo the internal host name that we use. */
  async publicUrl(url: string): Promise<string> {
    const [address = '', ...others] = await this.webAddresses()
    const given = [address, ...others].filter((start) => url.startsWith(start)).sort((a, b) => b.length - a.length)[0]
    return given === undefined ? url : address + url.slice(given.length)
  }

  #forge(toolset: Toolset): Forge {
    requireToolset(this.#policy, toolset)
    const forge = this.#source.forge?.(this.#policy.call)
    if (!forge)
      throw new NotFoundError(
        'Issues and CI come from Gitea. The operator needs to set GITEA_URL, and have gitea in SOURCES.',
      )
    return forge
  }
}

/** A part that the scope leaves out fits any. */
export function isInScope({ fullName }: RepositoryInfo, { owner, repo }: Partial<RepositoryName>): boolean {
  const isWanted = (part: string, wanted: string = part): boolean => part.toLowerCase() === wanted.toLowerCase()
  const name = nameOf(fullName)
  return isWanted(name.owner, owner) && isWanted(name.repo, repo)
}

function ownedBy(owner: string, all: readonly RepositoryInfo[]): RepositoryInfo[] {
  const ownerOf = ({ fullName }: RepositoryInfo): string => nameOf(fullName).owner
  const owned = all.filter((info) => ownerOf(info).toLowerCase() === owner.toLowerCase())
  if (owned.length > 0) return owned
  const guess = nearest(owner, all.map(ownerOf))
  throw new NotFoundError(
    `The owner ${owner} does not exist, or has no repository that is open to this gateway. ` +
      (guess ? `Did you mean "${guess}"?` : 'list_repositories shows those that are.'),
  )
}

export async function openAllowed(
  source: Source,
  name: RepositoryName,
  { call, allowsRepository }: Policy,
  expectedRefs?: readonly string[],
): Promise<Repository> {
  if (!allowsRepository(`${name.owner}/${name.repo}`)) throw unknownRepository(name, 'repository_not_allowed')
  const repository = await source.open(name, call, expectedRefs)
  if (!repository) throw unknownRepository(name)
  // Gitea follows a rename, so the repository may have another name than the one asked for.
  if (!allowsRepository(repository.info.fullName)) throw unknownRepository(name, 'repository_not_allowed')
  return repository
}

export function emptyRepository({ fullName }: RepositoryInfo): NotFoundError {
  return new NotFoundError(`${fullName} is empty: it has no commits, and so no files.`)
}

function guardRepository(
  repository: Repository,
  source: Source,
  policy: Policy,
  forgeFor: (toolset: Toolset) => Forge,
): GuardedRepository {
  const { info } = repository
  const canReadCode = (fullName: string): Promise<boolean> =>
    openAllowed(source, nameOf(fullName), policy)
      .then(async (other) => (await other.tree(undefined)) !== undefined)
      .catch(fallBackTo(false, NotFoundError, AccessDeniedError))
  const guarded: GuardedRepository = {
    info,
    async tree(ref): Promise<GuardedTree | undefined> {
      const tree = await openTree(repository, ref, policy)
      return tree && new GuardedTree(tree, tree.revision, policy)
    },
    requireTree: async (ref) => (await guarded.tree(ref)) ?? Promise.reject(emptyRepository(info)),
    requireRevision: async (ref) => (await guarded.requireTree(ref)).revision,
    signingKeyUrl: () => repository.signingKeyUrl(),
    refs: (startingWith) => repository.refs(startingWith),
    tagMessage: (ref) => repository.tagMessage(ref),
    commitChecks: (revision) => repository.commitChecks(revision),
    history: async (...revisions) =>
      guardHistory(await repository.history(...revisions), revisions, repository, policy),
    discussions: () =>
      guardDiscussions(
        { forge: forgeFor('discussions'), maxFileBytes: source.maxFileBytes, canReadCode },
        info,
        guarded,
        policy,
      ),
    actions: () => guardActions(forgeFor('ci').api(info), policy),
  }
  return guarded
}
