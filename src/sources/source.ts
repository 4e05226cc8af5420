import { Cache, Leases } from '../core/cache.js'
import type { Call } from '../core/call.js'
import { type Denial, NotFoundError } from '../core/errors.js'
import type { RepositoryName } from '../core/links.js'
import { compareText } from '../core/text.js'
import type { ObjectCaches } from './commit-tree.js'
import type { Repository, Source } from './contract.js'
import type { Host, Lease } from './host.js'
import { type LeasedLookups, LeasedRepository } from './repository.js'
import type { RepositoryInfo } from './repository-info.js'
import type { FileContent, TreeEntry } from './tree.js'

export interface SourceLimits {
  readonly leaseMs: number
  readonly maxFileBytes: number
}

const MEBIBYTE = 1024 * 1024

export function unknownRepository({ owner, repo }: RepositoryName, denial?: Denial): NotFoundError {
  return new NotFoundError(
    `Repository ${owner}/${repo} does not exist, or is not open to this gateway. list_repositories shows those that are.`,
    denial,
  )
}

/** Puts leases and caches around a host. Nothing cached is reachable except through a live lease. */
export function createSource(host: Host, { leaseMs, maxFileBytes }: SourceLimits): Source {
  const lists = new Leases<RepositoryInfo[]>(leaseMs, { maxBytes: 32 * MEBIBYTE, sizeOf: (list) => list.length * 500 })
  const leases = new Leases<Lease>(leaseMs, { maxBytes: 32 * MEBIBYTE, sizeOf: sizeOfLease })
  const facts = new Leases<string>(leaseMs, { maxBytes: MEBIBYTE, sizeOf: (fact) => fact.length })
  const caches: ObjectCaches = {
    trees: new Cache({ maxBytes: 48 * MEBIBYTE, sizeOf: sizeOfTree }),
    files: new Cache({ maxBytes: 48 * MEBIBYTE, sizeOf: sizeOfFile }),
    maxFileBytes,
  }

  return {
    cacheCounts: { leases: leases.counts, trees: caches.trees.counts, files: caches.files.counts },

    list: (call) => lists.get('', call, async (shared) => (await host.list(shared)).sort(byName)),

    memberships: async (call) =>
      (await lists.get('own', call, async (shared) => host.memberships?.(shared)))?.map(({ fullName }) => fullName),

    forge: (call) => host.forge?.(call),

    async open(name, call): Promise<Repository | undefined> {
      const key = `${name.owner}/${name.repo}`
      const take = (shared: Call): Promise<Lease | undefined> => host.lease(name, shared)
      const first = await leases.get(key, call, take)
      if (!first) return undefined
      const lookups: LeasedLookups = {
        async renew(): Promise<Lease> {
          const lease = await leases.renew(key, call, take)
          // Under another name it is no longer the repository that the caller opened.
          if (lease?.info.fullName !== first.info.fullName) throw unknownRepository(name)
          return lease
        },
        findCommit: ({ repositoryId, objects }, id) =>
          facts.get(`${repositoryId} ${id}`, call, (shared) => objects.findCommit(id, shared)),
        commitChecks: (lease, commit) => host.commitChecks(lease, commit, call),
        async signingKeyUrl({ repositoryId, info }): Promise<string | undefined> {
          const ask = async (shared: Call): Promise<string> => (await host.signingKeyUrl(info, shared)) ?? ''
          return (await facts.get(`${repositoryId} signing key`, call, ask)) || undefined
        },
      }
      return new LeasedRepository(first, lookups, caches, call)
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
