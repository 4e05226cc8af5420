import type { Call } from '../core/call.js'
import { CommitTree, type ObjectCaches } from './commit-tree.js'
import type { Repository } from './contract.js'
import type { CommitChecks, History, NamedRef } from './history.js'
import type { Lease, OnDisk, Refs } from './host.js'
import { couldBeId, findRef, isFullId, unknownRef } from './refs.js'
import type { RepositoryInfo } from './repository-info.js'
import type { Revision } from './tree.js'

/** Lookups in a repository whose answers last only as long as a lease. */
export interface LeasedLookups {
  renew(): Promise<Lease>
  findCommit(lease: Lease, id: string): Promise<string | undefined>
  signingKeyUrl(lease: Lease): Promise<string | undefined>
  commitChecks(lease: Lease, commit: string): Promise<CommitChecks>
}

export class LeasedRepository implements Repository {
  readonly #lookups: LeasedLookups
  readonly #caches: ObjectCaches
  readonly #call: Call
  #lease: Lease

  constructor(lease: Lease, lookups: LeasedLookups, caches: ObjectCaches, call: Call) {
    this.#lease = lease
    this.#lookups = lookups
    this.#caches = caches
    this.#call = call
  }

  get info(): RepositoryInfo {
    return this.#lease.info
  }

  signingKeyUrl(): Promise<string | undefined> {
    return this.#lookups.signingKeyUrl(this.#lease)
  }

  async tree(ref: string | undefined): Promise<CommitTree | undefined> {
    let revision = await this.#resolve(ref)
    if (!revision) {
      // It may have been pushed a moment ago.
      const before = this.#lease
      this.#lease = await this.#lookups.renew()
      if (this.#lease !== before) revision = await this.#resolve(ref)
    }
    if (revision) return new CommitTree(this.#lease, revision, this.#caches, this.#call)
    if (ref === undefined && this.#refs.size === 0) return undefined
    throw unknownRef(ref ?? this.info.defaultBranch, this.#refs, this.info)
  }

  refs(): NamedRef[] {
    return [...this.#refs].flatMap(([fullName, { id, isTagObject }]): NamedRef | [] => {
      const [, folder, name] = /^refs\/(heads|tags)\/(.+)/.exec(fullName) ?? []
      const commit = async (): Promise<string | undefined> =>
        isTagObject ? this.#lookups.findCommit(this.#lease, id) : id
      return name ? { kind: folder === 'heads' ? 'branch' : 'tag', name, commit } : []
    })
  }

  history(...revisions: Revision[]): Promise<History> {
    return this.#lease.history(
      revisions.map(({ commit }) => commit),
      this.#call,
    )
  }

  onDisk({ commit }: Revision): Promise<OnDisk> {
    return this.#lease.onDisk([commit], this.#call)
  }

  commitChecks({ commit }: Revision): Promise<CommitChecks> {
    return this.#lookups.commitChecks(this.#lease, commit)
  }

  treeAt(commit: string): CommitTree {
    return new CommitTree(this.#lease, { ref: commit, commit, shadowsBranch: false }, this.#caches, this.#call)
  }

  get #refs(): Refs {
    if (this.#lease.refs instanceof Error) throw this.#lease.refs
    return this.#lease.refs
  }

  async #resolve(asked: string | undefined): Promise<Revision | undefined> {
    const ref = asked ?? this.info.defaultBranch
    // The default branch is a branch, whatever tag shares its name. A detached checkout has only HEAD.
    const name = asked === undefined && ref !== 'HEAD' ? `refs/heads/${ref}` : ref
    // As in git, a full id goes before a ref of that name, and an abbreviated one after.
    const branch = this.#call.prefersBranch ? findRef(this.#refs, `refs/heads/${name}`) : undefined
    const target = isFullId(name) ? undefined : (branch ?? findRef(this.#refs, name))
    let commit = target?.id
    if (target?.isTagObject) commit = await this.#lookups.findCommit(this.#lease, target.id)
    else if (!target && couldBeId(name)) commit = await this.#proveCommit(name.toLowerCase())
    return commit === undefined ? undefined : { ref, commit, shadowsBranch: target?.shadowsBranch ?? false }
  }

  /** Knowing an id gives no access: it has to be the tip of a ref here, or be served by the host for this repository. */
  async #proveCommit(id: string): Promise<string | undefined> {
    for (const target of this.#refs.values()) if (target.id === id && !target.isTagObject) return id
    return this.#lookups.findCommit(this.#lease, id)
  }
}
