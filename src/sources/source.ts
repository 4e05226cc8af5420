import type { CacheCounts } from '../core/cache.js'
import { Cache, Leases } from '../core/cache.js'
import type { Call } from '../core/call.js'
import type { RepositoryName } from '../core/links.js'
import type { SourceName } from '../core/product.js'
import type { Settings } from '../core/settings/settings.js'
import { compareText } from '../core/text.js'
import type { ObjectCaches } from './commit-tree.js'
import type { Forge } from './forge.js'
import type { Host, Lease } from './host.js'
import { Repository } from './repository.js'
import type { RepositoryInfo } from './repository-info.js'
import type { FileContent, TreeEntry } from './tree.js'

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

/** A source of repositories that a `repo_url` can name. */
export interface RemoteSource {
  readonly name: SourceName
  readonly source: Source
  /** Put before the owner in the names that the guards match. */
  readonly prefix: string
  /** Its web addresses, as configured. */
  readonly addresses: readonly string[]
}

const MEBIBYTE = 1024 * 1024

/** Puts leases and caches around a host. Nothing cached is reachable except through a live lease. */
export function createSource(
  host: Host,
  { leaseMs, maxFileBytes }: Pick<Settings, 'leaseMs' | 'maxFileBytes'>,
): Source {
  const lists = new Leases<RepositoryInfo[]>(leaseMs, { maxBytes: 32 * MEBIBYTE, sizeOf: (list) => list.length * 500 })
  const leases = new Leases<Lease>(leaseMs, { maxBytes: 32 * MEBIBYTE, sizeOf: sizeOfLease })
  const facts = new Leases<string>(leaseMs, { maxBytes: MEBIBYTE, sizeOf: (fact) => fact.length })
  const caches: ObjectCaches = {
    trees: new Cache({ maxBytes: 48 * MEBIBYTE, sizeOf: sizeOfTree }),
    files: new Cache({ maxBytes: 48 * MEBIBYTE, sizeOf: sizeOfFile }),
    maxFileBytes,
  }

  const deps = { host, leases, facts, caches }

  return {
    cacheCounts: { leases: leases.counts, trees: caches.trees.counts, files: caches.files.counts },

    list: (call) => lists.get('', call, async (shared) => (await host.list(shared)).sort(byName)),

    memberships: async (call) =>
      (await lists.get('own', call, async (shared) => host.memberships?.(shared)))?.map(({ fullName }) => fullName),

    forge: (call) => host.forge?.(call),

    async open(name, call): Promise<Repository | undefined> {
      const lease = await leases.get(`${name.owner}/${name.repo}`, call, (shared) => host.lease(name, shared))
      return lease && new Repository(deps, name, lease, call)
    },
  }
}

function byName(left: RepositoryInfo, right: RepositoryInfo): number {
  return compareText(left.fullName.toLowerCase(), right.fullName.toLowerCase())
}

function sizeOfLease({ refs }: Lease): number {
  return 1000 + (refs instanceof Error ? 0 : refs.size * 200)
}

function sizeOfTree(entries: readonly TreeEntry[]): number {
  return entries.reduce((sum, { path }) => sum + 150 + path.length, 0)
}

function sizeOfFile(content: FileContent): number {
  return content.kind === 'text' ? content.text.length * 2 : content.size
}
