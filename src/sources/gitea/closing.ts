import { route } from '../../clients/gitea.js'
import type { Closing } from '../forge.js'
import { timeline } from './discussion-schemas.js'
import type { RepositoryApi } from './repository-api.js'

/** Gitea does not record what closed an issue, but it closes it right after the merge, or the commit's mention. */
const AFTER_MERGE_MS = 30_000
const AFTER_MENTION_MS = 2000
const COMMIT_LINK = /^<a href="[^"]*\/([^/"]+\/[^/"]+)\/commit\/[0-9a-f]+">/

/** Without `page`, this route sends the whole timeline. */
export async function readClosing(api: RepositoryApi, number: number): Promise<Closing | undefined> {
  const events = (await api.json(route`issues/${number}/timeline`, timeline))?.filter((event) => event !== null) ?? []
  const at = events.findLastIndex(({ type }) => type === 'close')
  const close = events[at]
  if (!close) return undefined
  const isWithin = (limitMs: number, moment: number | undefined): boolean =>
    moment !== undefined && close.created_at >= moment && close.created_at - moment <= limitMs
  const merged = events.findLast(
    ({ ref_action, ref_issue }) =>
      ref_action === 'closes' && isWithin(AFTER_MERGE_MS, ref_issue?.pull_request?.merged_at),
  )?.ref_issue
  if (merged) return { by: close.user, pull: { repository: merged.repository.full_name, number: merged.number } }
  const before = events[at - 1]
  const isMention =
    before?.type === 'commit_ref' && before.user === close.user && isWithin(AFTER_MENTION_MS, before.created_at)
  const repository = isMention ? COMMIT_LINK.exec(before.body)?.[1] : undefined
  return { by: close.user, commit: before && repository ? { repository, id: before.ref_commit_sha } : undefined }
}
