import type { CacheCounts } from '../core/cache.js'
import { Cache, Leases } from '../core/cache.js'
import type { Call } from '../core/call.js'
import { nameOf, type RepositoryName } from '../core/links.js'
import type { SourceName } from '../core/product.js'
import type { Settings } from '../core/settings/settings.js'
import type { ObjectCaches } from './commit-tree.js'
import type { Forge } from './forge.js'
import type { Host, Lease } from './host.js'
import { KnownHeads } from './known-heads.js'
import { fullNamesOf } from './refs.js'
import { Repository } from './repository.js'
import type { RepositoryInfo } from './repository-info.js'
import { RepositoryLeases } from './repository-leases.js'
import { type Survey, Surveyor } from './survey.js'
import type { FileContent, TreeEntry } from './tree.js'

export interface Source {
  readonly maxFileBytes: number
  readonly cacheCounts?: Readonly<Record<string, CacheCounts>>
  /** Every repository that can be read, sorted by name. */
  list(call: Call): Promise<readonly RepositoryInfo[]>
  /** Like `list`, for a search of all default branches. */
  survey(call: Call): Promise<Survey<Repository>>
  /** The full names of those that the identity is a member of. Empty if the source cannot tell. It may be out of date. */
  memberships(call: Call): Promise<readonly string[]>
  /** `expectedRefs` only saves a request: any other ref can be asked for later. */
  open(name: RepositoryName, call: Call, expectedRefs?: readonly string[]): Promise<Repository | undefined>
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
/** Memberships grant nothing. They only say which repositories to prefer. */
const MEMBERSHIP_TERM_MS = 600_000

/** Puts leases and caches around a host. Nothing cached is reachable except through a live lease. */
export function createSource(
  host: Host,
  { leaseMs, maxFileBytes }: Pick<Settings, 'leaseMs' | 'maxFileBytes'>,
): Source {
  const heads = new KnownHeads()
  const leases = new RepositoryLeases(host, leaseMs, (lease, askedAt, call) =>
    heads.noteLease(lease, askedAt, call.identity),
  )
  const surveyor = new Surveyor(host, leases, heads, leaseMs)
  const memberships = new Leases<string[]>(MEMBERSHIP_TERM_MS, {
    maxBytes: 8 * MEBIBYTE,
    sizeOf: (names) => names.length * 100,
  })
  const facts = new Leases<string>(leaseMs, { maxBytes: MEBIBYTE, sizeOf: (fact) => fact.length })
  const caches: ObjectCaches = {
    trees: new Cache({ maxBytes: 48 * MEBIBYTE, sizeOf: sizeOfTree }),
    files: new Cache({ maxBytes: 48 * MEBIBYTE, sizeOf: sizeOfFile }),
    maxFileBytes,
  }

  const deps = { host, leases, facts, caches }

  return {
    maxFileBytes,
    cacheCounts: { leases: leases.counts, trees: caches.trees.counts, files: caches.files.counts },

    list: (call) => surveyor.list(call),

    async survey(call): Promise<Survey<Repository>> {
      const { repositories, vouchFor } = await surveyor.survey(call)
      const open = ([info, lease]: [RepositoryInfo, Lease]): [RepositoryInfo, Repository] => [
        info,
        new Repository(deps, nameOf(info.fullName), lease, call),
      ]
      return { repositories, vouchFor: async (chosen) => new Map([...(await vouchFor(chosen))].map(open)) }
    },

    memberships: (call) =>
      memberships.get('', call, async (shared) =>
        ((await host.memberships?.(shared)) ?? []).map(({ fullName }) => fullName),
      ),

    forge: (call) => host.forge?.(call),

    async open(name, call, expectedRefs = []): Promise<Repository | undefined> {
      const lease = await leases.get(name, fullNamesOf(expectedRefs), call)
      return lease && new Repository(deps, name, lease, call)
    },
  }
}

function sizeOfTree(entries: readonly TreeEntry[]): number {
  return entries.reduce((sum, { path }) => sum + 150 + path.length, 0)
}

function sizeOfFile(content: FileContent): number {
  return content.kind === 'text' ? content.text.length * 2 : content.size
}
