import type { Leases } from '../core/cache.js'
import type { Call } from '../core/call.js'
import type { Denial } from '../core/errors.js'
import { NotFoundError } from '../core/errors.js'
import type { RepositoryName } from '../core/links.js'
import { CommitTree, type ObjectCaches } from './commit-tree.js'
import type { CommitChecks, History, NamedRef } from './history.js'
import type { Host, Lease, OnDisk, RefPrefixes, Refs } from './host.js'
import { couldBeId, findRef, fullNamesOf, isFullId, unknownRef } from './refs.js'
import type { RepositoryInfo } from './repository-info.js'
import { covers, type RepositoryLeases } from './repository-leases.js'
import type { Revision } from './tree.js'

/** What all the repositories of a source share. */
export interface RepositoryDeps {
  readonly host: Host
  readonly leases: RepositoryLeases
  /** Small answers that may change, such as which commit an id names. */
  readonly facts: Leases<string>
  readonly caches: ObjectCaches
}

export function unknownRepository({ owner, repo }: RepositoryName, denial?: Denial): NotFoundError {
  return new NotFoundError(
    `Repository ${owner}/${repo} does not exist, or is not open to this gateway. list_repositories shows those that are.`,
    denial,
  )
}

/** A repository, as one call sees it under a lease. */
export class Repository {
  readonly #deps: RepositoryDeps
  readonly #name: RepositoryName
  readonly #call: Call
  #lease: Lease

  constructor(deps: RepositoryDeps, name: RepositoryName, lease: Lease, call: Call) {
    this.#deps = deps
    this.#name = name
    this.#lease = lease
    this.#call = call
  }

  get info(): RepositoryInfo {
    return this.#lease.info
  }

  async signingKeyUrl(): Promise<string | undefined> {
    const ask = async (shared: Call): Promise<string> =>
      (await this.#deps.host.signingKeyUrl?.(this.info, shared)) ?? ''
    return (await this.#deps.facts.get(`${this.#lease.repositoryId} signing key`, this.#call, ask)) || undefined
  }

  /** The files at a ref, or on the default branch. An unknown ref is refused. An empty repository gives `undefined`. */
  async tree(ref: string | undefined): Promise<CommitTree | undefined> {
    await this.#requireRefs(fullNamesOf(ref === undefined ? [] : [ref]))
    let revision = await this.#resolve(ref)
    // An unknown ref may have been pushed a moment ago, and a refusal suggests one of all the others.
    if (!revision && (await this.#renewLease(undefined, this.#call.startedAt))) revision = await this.#resolve(ref)
    if (revision) return new CommitTree(this.#lease, revision, this.#deps.caches, this.#call)
    if (ref === undefined && this.#refs.size === 0) return undefined
    throw unknownRef(ref ?? this.info.defaultBranch, this.#refs, this.info)
  }

  /** The branches and tags. Given `startingWith`, it may leave out those whose names start otherwise. */
  async refs(startingWith?: readonly string[]): Promise<NamedRef[]> {
    await this.#requireRefs(startingWith && fullNamesOf(startingWith))
    return [...this.#refs].flatMap(([fullName, { id, isTagObject }]): NamedRef | [] => {
      const [, folder, name] = /^refs\/(heads|tags)\/(.+)/.exec(fullName) ?? []
      const commit = async (): Promise<string | undefined> => (isTagObject ? this.#findCommit(id) : id)
      return name ? { kind: folder === 'heads' ? 'branch' : 'tag', name, commit } : []
    })
  }

  /** The message of the annotated tag that a ref names, if it names one. */
  async tagMessage(ref: string): Promise<string | undefined> {
    await this.#requireRefs(fullNamesOf([ref]))
    const name = ref.replace(/^(refs\/)?tags\//, '')
    const isTag = this.#refs.has(`refs/tags/${name}`) && !this.#call.prefersBranch
    return isTag ? this.#lease.objects.readTagMessage?.(name, this.#call) : undefined
  }

  /** Waits a while for a mirror that holds these commits, and otherwise reads from the API. */
  history(...revisions: Revision[]): Promise<History> {
    const commits = revisions.map(({ commit }) => commit)
    return this.#lease.history(commits, this.#call)
  }

  onDisk({ commit }: Revision): Promise<OnDisk> {
    return this.#lease.onDisk([commit], this.#call)
  }

  commitChecks({ commit }: Revision): Promise<CommitChecks> {
    return this.#deps.host.commitChecks(this.#lease, commit, this.#call)
  }

  /** The files of a commit that the history has named. */
  treeAt(commit: string, ref: string = commit): CommitTree {
    // The caches are shared, so they are open only to a lease that proves access to the code.
    if (this.#lease.refs instanceof Error) throw this.#lease.refs
    return new CommitTree(this.#lease, { ref, commit, shadowsBranch: false }, this.#deps.caches, this.#call)
  }

  get #refs(): Refs {
    if (this.#lease.refs instanceof Error) throw this.#lease.refs
    return this.#lease.refs
  }

  async #requireRefs(prefixes: RefPrefixes): Promise<void> {
    if (!covers(this.#lease, prefixes)) await this.#renewLease(prefixes)
  }

  /** Returns false if the lease stays the same. */
  async #renewLease(prefixes: RefPrefixes, askedSince?: number): Promise<boolean> {
    const [before, name] = [this.#lease, this.#name]
    const lease = await this.#deps.leases.get(name, prefixes, this.#call, askedSince)
    // Under another name it is no longer the repository that the caller opened.
    if (lease?.info.fullName !== before.info.fullName) throw unknownRepository(name)
    this.#lease = lease
    return lease !== before
  }

  #findCommit(id: string): Promise<string | undefined> {
    const { repositoryId, objects } = this.#lease
    return this.#deps.facts.get(`${repositoryId} ${id}`, this.#call, (shared) => objects.findCommit(id, shared))
  }

  async #resolve(asked: string | undefined): Promise<Revision | undefined> {
    const ref = asked ?? this.info.defaultBranch
    // The default branch is a branch, whatever tag shares its name. A detached checkout has only HEAD.
    const name = asked === undefined && ref !== 'HEAD' ? `refs/heads/${ref}` : ref
    // As in git, a full id takes priority over a ref of that name, and a ref over an abbreviated id.
    const branch = this.#call.prefersBranch ? findRef(this.#refs, `refs/heads/${name}`) : undefined
    const target = isFullId(name) ? undefined : (branch ?? findRef(this.#refs, name))
    let commit = target?.id
    if (target?.isTagObject) commit = await this.#findCommit(target.id)
    else if (!target && couldBeId(name)) commit = await this.#verifyCommit(name.toLowerCase())
    return commit === undefined ? undefined : { ref, commit, shadowsBranch: target?.shadowsBranch ?? false }
  }

  /** Knowing an id gives no access: it must be the tip of a ref, or the host must find it in this repository. */
  async #verifyCommit(id: string): Promise<string | undefined> {
    for (const target of this.#refs.values()) if (target.id === id && !target.isTagObject) return id
    return this.#findCommit(id)
  }
}
