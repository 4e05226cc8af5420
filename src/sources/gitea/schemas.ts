// Turns Gitea's JSON for repositories and git objects into our types. The other schema files build on it.
import { z } from 'zod'
import type { RefTarget } from '../host.js'
import type { RepositoryInfo } from '../repository-info.js'
import type { TreeEntry } from '../tree.js'
import { treeEntry } from '../tree-entries.js'

export const objectId = z.string().regex(/^[0-9a-f]{40,64}$/)

/** Gitea writes an empty list as `null`. */
export function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z
    .array(item)
    .nullish()
    .transform((items) => items ?? [])
}

export interface GiteaRepository {
  readonly id: string
  readonly bytes: number
  readonly mayReadCode: boolean
  /** False if Gitea left out the permissions, so that `mayReadCode` is only assumed. */
  readonly statesPermissions: boolean
  readonly info: RepositoryInfo
}

export const repository = z
  .object({
    id: z.number(),
    created_at: z.string(),
    full_name: z.string(),
    description: z.string(),
    language: z.string().default(''),
    stars_count: z.number(),
    forks_count: z.number(),
    default_branch: z.string(),
    default_target_branch: z.string().optional(),
    private: z.boolean(),
    internal: z.boolean().default(false),
    owner: z.object({ visibility: z.string().optional() }).nullish(),
    permissions: z.object({ pull: z.boolean() }).nullish(),
    original_url: z.string().default(''),
    mirror: z.boolean().default(false),
    mirror_updated: z.string().default(''),
    archived: z.boolean(),
    empty: z.boolean(),
    topics: listOf(z.string()),
    html_url: z.string(),
    updated_at: z.string().default(''),
    size: z.number().default(0),
    has_issues: z.boolean().default(true),
    has_pull_requests: z.boolean().default(true),
    has_releases: z.boolean().default(true),
    has_wiki: z.boolean().default(true),
    has_actions: z.boolean().default(true),
    external_tracker: z.unknown().optional(),
    external_wiki: z.unknown().optional(),
  })
  .transform(
    (found): GiteaRepository => ({
      // The creation time is part of the id, since a database restored from a backup hands out the same numbers again.
      id: `${found.id}-${Date.parse(found.created_at) / 1000}`,
      bytes: found.size * 1024,
      mayReadCode: found.permissions?.pull ?? true,
      statesPermissions: Boolean(found.permissions),
      info: {
        fullName: found.full_name,
        description: found.description,
        language: found.language,
        stars: found.stars_count,
        forks: found.forks_count,
        defaultBranch: found.default_branch,
        targetBranch: found.default_target_branch || undefined,
        private: found.private,
        limitedTo: found.private ? undefined : audienceOf(found.internal, found.owner?.visibility),
        // Only the host is kept, since the path may name a repository that is closed to the caller.
        migratedFrom: found.original_url === '' ? undefined : URL.parse(found.original_url)?.host || 'another forge',
        mirroredAt: found.mirror ? Math.max(Date.parse(found.mirror_updated) || 0, 0) : undefined,
        archived: found.archived,
        empty: found.empty,
        topics: found.topics,
        url: found.html_url,
        updatedAt: Date.parse(found.updated_at) || 0,
        switchedOff: [
          (!found.has_issues || Boolean(found.external_tracker)) && ('Issues' as const),
          !found.has_pull_requests && ('Pull Requests' as const),
          !found.has_releases && ('Releases' as const),
          (!found.has_wiki || Boolean(found.external_wiki)) && ('Wiki' as const),
          !found.has_actions && ('Actions' as const),
        ].filter((unit) => unit !== false),
      },
    }),
  )

function audienceOf(isInternal: boolean, ownerVisibility: string | undefined): RepositoryInfo['limitedTo'] {
  if (isInternal) return 'members'
  return ownerVisibility === 'limited' ? 'users' : undefined
}

export const repositorySearch = z
  .object({ ok: z.literal(true), data: listOf(repository) })
  .transform(({ data }) => data)

export const refList = listOf(
  z
    .object({ ref: z.string(), object: z.object({ type: z.string(), sha: objectId }) })
    .transform(({ ref, object }): [string, RefTarget] => [ref, { id: object.sha, isTagObject: object.type === 'tag' }]),
)

export const commitId = z.object({ sha: objectId }).transform(({ sha }) => sha)

const entry = z
  .object({ path: z.string(), mode: z.string(), sha: objectId, size: z.number().default(0) })
  .transform(({ path, mode, sha, size }): TreeEntry => treeEntry(path, mode, sha, size))

export const treePage = z.object({ tree: listOf(entry), total_count: z.number() })

/** `content` is left out of a blob larger than Gitea's `DEFAULT_MAX_BLOB_SIZE`. */
export const blob = z.object({ sha: objectId, content: z.string().nullish() })

/** For a tag that is not annotated, Gitea gives the commit's id and message. */
export const tagMessage = z
  .object({ id: z.string(), message: z.string(), commit: z.object({ sha: z.string() }).nullish() })
  .transform(({ id, message, commit }) => (id === commit?.sha ? undefined : message.trim()))
