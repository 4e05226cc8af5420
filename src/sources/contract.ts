// Repositories, whichever source holds them.

import type { CacheCounts } from '../core/cache.js'
import type { Call } from '../core/call.js'
import type { RepositoryName } from '../core/links.js'
import type { SourceName } from '../core/product.js'
import type { CommitTree } from './commit-tree.js'
import type { Forge } from './forge.js'
import type { CommitChecks, History, NamedRef } from './history.js'
import type { OnDisk } from './host.js'
import type { RepositoryInfo } from './repository-info.js'
import type { Revision } from './tree.js'

export interface Source {
  readonly cacheCounts?: Readonly<Record<string, CacheCounts>>
  /** Every repository that can be read, sorted by name. */
  list(call: Call): Promise<readonly RepositoryInfo[]>
  /** The full names of those that the bot is a member of, if the source can tell. */
  memberships(call: Call): Promise<readonly string[] | undefined>
  open(name: RepositoryName, call: Call): Promise<Repository | undefined>
  /** Issues, pull requests and CI. `undefined` for a source that has only git. */
  forge?(call: Call): Forge | undefined
}

/** A repository, as one call sees it. */
export interface Repository {
  readonly info: RepositoryInfo
  signingKeyUrl(): Promise<string | undefined>
  /** The files at a ref, or on the default branch. An unknown ref is refused; no ref in an empty repository gives `undefined`. */
  tree(ref: string | undefined): Promise<CommitTree | undefined>
  refs(): NamedRef[]
  /** Waits a while for a mirror that holds these commits, and otherwise reads from the API. */
  history(...revisions: Revision[]): Promise<History>
  /** Where git can read the commit. It waits a while for a mirror. */
  onDisk(revision: Revision): Promise<OnDisk>
  commitChecks(revision: Revision): Promise<CommitChecks>
  /** The files of a commit that the history has named. */
  treeAt(commit: string): CommitTree
}

/** A source of repositories that a `repo_url` can name. */
export interface RemoteSource {
  readonly name: SourceName
  readonly source: Source
  /** Goes before the owner, in the names that guards match. */
  readonly prefix: string
  /** Its web addresses, as configured. */
  readonly addresses: readonly string[]
}
