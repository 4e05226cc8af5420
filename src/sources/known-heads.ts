import { LRUCache } from 'lru-cache'
import type { Identity } from '../core/identity.js'
import type { Lease, ListedRepository } from './host.js'

interface Head {
  readonly stamp: string
  readonly defaultBranch: string
  readonly settledAt: number
  commit?: string
  /** When the lease that showed `commit` was asked for. */
  leasedAt: number
  triedAt?: number
}

const MAX_REPOSITORIES = 50_000

/**
 * Remembers where each default branch stood under the stamp that the list shows for it. That is a fact about the
 * repository, so all identities share it. Only an identity's own list can make use of it.
 */
export class KnownHeads {
  readonly #heads = new LRUCache<string, Head>({ max: MAX_REPOSITORIES })
  /** Why an identity may not read a repository's code, as its last lease said. */
  readonly #refusals = new LRUCache<string, Error>({ max: MAX_REPOSITORIES })

  noteList(listed: readonly ListedRepository[]): void {
    for (const { info, stamp } of listed) {
      if (!stamp || this.#heads.get(stamp.repositoryId)?.stamp === stamp.value) continue
      const { value, settledAt } = stamp
      const leasedAt = Number.NEGATIVE_INFINITY
      this.#heads.set(stamp.repositoryId, { stamp: value, defaultBranch: info.defaultBranch, settledAt, leasedAt })
    }
  }

  noteLease({ repositoryId, info, refs }: Lease, askedAt: number, identity: Identity): void {
    this.#refusals.set(`${identity.id} ${repositoryId}`, refs instanceof Error ? refs : undefined)
    const head = this.#heads.get(repositoryId)
    if (refs instanceof Error || head?.defaultBranch !== info.defaultBranch) return
    if (askedAt < Math.max(head.settledAt, head.leasedAt)) return
    head.commit = refs.get(`refs/heads/${info.defaultBranch}`)?.id
    head.leasedAt = askedAt
  }

  /** What a lease would say of the default branch, if the list proves it. */
  leaseFrom({ stamp }: ListedRepository, identity: Identity): Lease | undefined {
    if (!stamp) return undefined
    if (!stamp.mayReadCode) {
      const refusal = this.#refusals.get(`${identity.id} ${stamp.repositoryId}`)
      return refusal && stamp.leaseAt(refusal)
    }
    const head = this.#heads.get(stamp.repositoryId)
    return head?.commit && head.stamp === stamp.value ? stamp.leaseAt(head.commit) : undefined
  }

  /** When a lease on it was last taken or tried. */
  checkedAt(repositoryId: string): number {
    const { leasedAt = 0, triedAt = 0 } = this.#heads.peek(repositoryId) ?? {}
    return Math.max(leasedAt, triedAt)
  }

  noteChecked(repositoryId: string): void {
    const head = this.#heads.peek(repositoryId)
    if (head) head.triedAt = performance.now()
  }
}
