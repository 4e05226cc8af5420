// What a provider of git repositories has to implement. `createSource` adds leases, caches and refs to it.
import type { Call } from '../core/call.js'
import type { RepositoryName } from '../core/links.js'
import type { Forge } from './forge.js'
import type { CommitChecks, History } from './history.js'
import type { RepositoryInfo } from './repository-info.js'
import type { FileAt, TreeEntry } from './tree.js'

export interface Host {
  /** Whether `list` gives stamps. */
  readonly hasStamps?: boolean
  list(call: Call): Promise<ListedRepository[]>
  memberships?(call: Call): Promise<RepositoryInfo[] | undefined>
  /** A host may list more refs than were asked for. */
  lease(name: RepositoryName, call: Call, refPrefixes: RefPrefixes): Promise<Lease | undefined>
  signingKeyUrl?(info: RepositoryInfo, call: Call): Promise<string | undefined>
  commitChecks(lease: Lease, commit: string, call: Call): Promise<CommitChecks>
  forge?(call: Call): Forge
}

/** The refs whose full names start with one of these, and the default branch. `undefined` stands for all refs. */
export type RefPrefixes = readonly string[] | undefined

export interface ListedRepository {
  readonly info: RepositoryInfo
  /** Set if the list can tell whether the default branch has moved. */
  readonly stamp?: ListStamp
}

export interface ListStamp {
  readonly repositoryId: string
  readonly mayReadCode: boolean
  /** Changes when the default branch does, at most `STAMP_DELAY_MS` later. */
  readonly value: string
  /** From this time on the `performance.now()` clock, no push can leave the same value. */
  readonly settledAt: number
  /** Stands in for a lease, given the default branch's commit or why it is closed. It sends no request. */
  leaseAt(commit: string | Error): Lease
}

/** Gitea stamps a push from a queue, which an idle server looks at every 2 s. */
export const STAMP_DELAY_MS = 3000

/** A short-lived proof that a repository may be read, with the commits that its refs point to. */
export interface Lease {
  /** Survives a rename, and differs from that of an earlier repository of the same name. */
  readonly repositoryId: string
  readonly info: RepositoryInfo
  /** Keyed by full name, plus `HEAD`. It is an error if the repository is readable but its code is not. */
  readonly refs: Refs | Error
  /** Set if `refs` may lack those that start otherwise. */
  readonly refPrefixes?: RefPrefixes
  readonly objects: ObjectStore
  /** Where git can read these commits. It waits a while for a mirror. */
  onDisk(commits: readonly string[], call: Call): Promise<OnDisk>
  history(commits: readonly string[], call: Call): Promise<History>
}

export type OnDisk =
  | { readonly gitDir: string }
  | {
      /** Why git cannot read it. */
      readonly whyNot: string
      /** The mirror is still being made, so asking again may succeed. */
      readonly isPending?: boolean
    }

export type Refs = ReadonlyMap<string, RefTarget>

export interface RefTarget {
  readonly id: string
  /** The id is an annotated tag's, which has yet to be followed to its commit. */
  readonly isTagObject?: boolean
}

export interface TreeAt {
  readonly commit: string
  /** A tree's id, the commit's, or `COMMIT:FOLDER/`. */
  readonly name: string
}

export interface LfsPointer {
  readonly oid: string
  readonly size: number
}

/** The objects of one repository. A missing object gives `undefined`. */
export interface ObjectStore {
  /** The commit that a full or abbreviated id names in this repository. */
  findCommit(id: string, call: Call): Promise<string | undefined>
  /** `undefined` unless the tag is annotated. */
  readTagMessage?(name: string, call: Call): Promise<string | undefined>
  readTree(tree: TreeAt, recursive: boolean, call: Call): Promise<TreeEntry[] | undefined>
  blobSize(file: FileAt, call: Call): Promise<number | undefined>
  readBlob(file: FileAt, size: number, call: Call): Promise<Buffer | undefined>
  /** The start of a file that is too large to read whole. */
  readHead?(file: FileAt, maxBytes: number, call: Call): Promise<Buffer | undefined>
  readLfs(file: FileAt, pointer: LfsPointer, call: Call): Promise<Buffer | undefined>
}
