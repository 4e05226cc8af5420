import { memoize } from '../../core/memoize.js'
import type { Policy } from '../../policy/guards.js'
import type { Blocker, Closing, Forge } from '../../sources/forge.js'
import { ApiDiscussions } from '../../sources/gitea/api-discussions.js'
import { readClosing } from '../../sources/gitea/closing.js'
import type { RepositoryApi } from '../../sources/gitea/repository-api.js'

export interface Relations {
  readonly blockers: readonly Blocker[]
  /** How many more block it, or did, which the caller may not read. */
  readonly hiddenBlockers: number
  readonly closing: Closing | undefined
}

/** Whether the caller may read the code of a repository. */
export type CanReadCode = (fullName: string) => Promise<boolean>

/** These may lie in other repositories. Gitea names some that the account cannot open, so each is checked. */
export async function readRelations(
  { number, isClosed }: { readonly number: number; readonly isClosed: boolean },
  { api, forge, canReadCode }: { api: RepositoryApi; forge: Forge; canReadCode: CanReadCode },
  { allowsRepository, call }: Policy,
): Promise<Relations> {
  const [all, closing] = await Promise.all([
    new ApiDiscussions(api).blockers(number),
    isClosed ? readClosing(api, number) : undefined,
  ])
  const canRead = memoize(
    async (fullName: string | undefined, isPull: boolean): Promise<boolean> => {
      if (!fullName || !/^[^/]+\/[^/]+$/.test(fullName) || !allowsRepository(fullName)) return false
      const discussions = new ApiDiscussions(forge.api({ fullName }))
      const isOpen = await forge.withIssueLimit(() => discussions.canRead(isPull ? 'pulls' : 'issues'))
      if (isOpen) call.trace.recordServed(fullName)
      return isOpen
    },
    (fullName, isPull) => `${isPull} ${fullName}`,
  )
  const isShown = await Promise.all(all.map(({ repository, isPull }) => canRead(repository, isPull)))
  const blockers = all.filter((_, at) => isShown[at])
  const { pull, commit } = closing ?? {}
  return {
    blockers,
    hiddenBlockers: all.length - blockers.length,
    closing: closing && {
      by: closing.by,
      pull: pull && (await canRead(pull.repository, true)) ? pull : undefined,
      commit: commit && (await canReadCode(commit.repository)) ? commit : undefined,
    },
  }
}
