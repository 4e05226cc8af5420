import { z } from 'zod'
import type { Blocker, Comment, Issue, Label, LineComment, Pull, Release, Review, Topic, WikiPage } from '../forge.js'
import { listOf } from './schemas.js'

const VERDICTS: Record<string, Review['verdict']> = {
  APPROVED: 'approved',
  REQUEST_CHANGES: 'asked for changes',
  COMMENT: 'reviewed',
}

const login = z
  .object({ login: z.string() })
  .nullish()
  .transform((user) => user?.login ?? 'Ghost')
const time = z.string().transform(Date.parse)

const optionalTime = time.nullish().transform((moment) => moment ?? undefined)

const authored = z.object({
  user: login,
  // Names the author on the forge that it was migrated from. Gitea has this field, but leaves it empty.
  original_author: z.string().optional(),
  created_at: time,
  body: z.string(),
  html_url: z.string().default(''),
  assets: listOf(z.object({ name: z.string(), size: z.number(), uuid: z.string() })),
})

function anchorOf(url: string): string | undefined {
  return url.split('#')[1]
}

function toComment({ user, original_author, created_at, body, html_url, assets }: z.output<typeof authored>): Comment {
  return { author: original_author || user, time: created_at, body, anchor: anchorOf(html_url), attachments: assets }
}

const topic = authored.extend({
  number: z.number(),
  title: z.string(),
  state: z.enum(['open', 'closed']),
  labels: listOf(z.object({ name: z.string() })),
  assignees: listOf(login),
  milestone: z.object({ title: z.string() }).nullish(),
  closed_at: optionalTime,
  due_date: optionalTime,
  is_locked: z.boolean().default(false),
  html_url: z.string(),
})
const mergeState = z.object({ merged: z.boolean(), draft: z.boolean().optional() })

function toTopic(found: z.output<typeof topic>, pull: z.output<typeof mergeState> | null | undefined): Topic {
  return {
    ...toComment(found),
    number: found.number,
    title: found.title,
    state: pull?.merged ? 'merged' : pull?.draft && found.state === 'open' ? 'draft' : found.state,
    labels: found.labels.map(({ name }) => name),
    assignees: found.assignees,
    milestone: found.milestone?.title,
    closedAt: found.state === 'closed' ? found.closed_at : undefined,
    dueAt: found.due_date,
    isLocked: found.is_locked,
    url: found.html_url,
  }
}

export const comments = listOf(authored.transform(toComment))

export const issue = topic
  .extend({
    id: z.number(),
    comments: z.number(),
    updated_at: optionalTime,
    pull_request: mergeState.nullish(),
    repository: z.object({ full_name: z.string() }),
  })
  .transform(
    (found): Issue => ({
      ...toTopic(found, found.pull_request),
      id: found.id,
      repository: found.repository.full_name,
      isPull: Boolean(found.pull_request),
      commentCount: found.comments,
      updatedAt: found.updated_at ?? found.created_at,
    }),
  )

export const issues = listOf(issue)

/** For one that the account may not read, Gitea sends an issue with next to no fields. */
export const blockers = listOf(
  z
    .object({
      number: z.number().default(0),
      title: z.string().default(''),
      state: z.string().default(''),
      pull_request: z.unknown().optional(),
      repository: z.object({ full_name: z.string() }).nullish(),
    })
    .transform(
      ({ number, title, state, pull_request, repository }): Blocker => ({
        number,
        title,
        isPull: Boolean(pull_request),
        isOpen: state !== 'closed',
        repository: repository?.full_name,
      }),
    ),
)

export const timeline = listOf(
  z
    .object({
      type: z.string(),
      user: login,
      created_at: time,
      body: z.string().default(''),
      ref_action: z.string().default(''),
      ref_commit_sha: z.string().default(''),
      ref_issue: z
        .object({
          number: z.number(),
          repository: z.object({ full_name: z.string() }),
          pull_request: z.object({ merged_at: optionalTime }).nullish(),
        })
        .nullish()
        .catch(undefined),
    })
    .nullable(),
)

export const milestone = z.object({ title: z.string() }).transform(({ title }) => title)

export const users = listOf(z.object({ id: z.number(), login: z.string() }))

export const account = z.object({ login: z.string() })

export const teams = listOf(
  z
    .object({ name: z.string(), organization: z.object({ username: z.string() }).nullish() })
    .transform(({ name, organization }) => `${organization?.username}/${name}`),
)

export const labels = listOf<Label>(z.object({ id: z.number(), name: z.string() }))

/** `label` keeps a branch's name after the branch is deleted; `ref` does not. */
const branch = z.object({ label: z.string(), ref: z.string(), sha: z.string(), repo_id: z.number() })

function toHeadBranch({ label, ref, sha, repo_id }: z.output<typeof branch>, baseRepository: number): Pull['head'] {
  const origin = repo_id === baseRepository ? 'here' : repo_id > 0 ? 'fork' : 'deleted fork'
  return { name: label, commit: sha, exists: ref === label, origin: label === '' ? 'agit' : origin }
}

export const pull = topic
  .extend({
    ...mergeState.shape,
    base: branch,
    head: branch,
    merge_base: z.string(),
    merge_commit_sha: z.string().nullish(),
    merged_by: z.object({ login: z.string() }).nullish(),
    mergeable: z.boolean(),
  })
  .transform(
    (found): Pull => ({
      ...toTopic(found, found),
      base: { name: found.base.label, commit: found.base.sha, exists: found.base.sha !== '' },
      head: toHeadBranch(found.head, found.base.repo_id),
      mergeBase: found.merge_base,
      mergeCommit: found.merge_commit_sha ?? undefined,
      mergedBy: found.merged_by?.login,
      canMerge: found.mergeable,
    }),
  )

export interface ReviewSummary {
  readonly id: number
  readonly reviewer: string
  readonly isRequest: boolean
  readonly hasLineComments: boolean
  /** `undefined` for a request for a review, and for one that is not yet sent. */
  readonly review: Omit<Review, 'lineComments'> | undefined
}

export const reviews = listOf(
  z
    .object({
      id: z.number(),
      user: login,
      team: z.object({ name: z.string() }).nullish(),
      state: z.string(),
      body: z.string(),
      commit_id: z.string(),
      dismissed: z.boolean(),
      stale: z.boolean().default(false),
      official: z.boolean().default(true),
      html_url: z.string().default(''),
      comments_count: z.number(),
      submitted_at: time,
    })
    .transform(({ id, user, team, state, body, commit_id, comments_count, submitted_at, ...rest }): ReviewSummary => {
      const verdict = VERDICTS[state]
      return {
        id,
        reviewer: team ? `team ${team.name}` : user,
        isRequest: state === 'REQUEST_REVIEW',
        hasLineComments: comments_count > 0,
        review: verdict && {
          author: user,
          time: submitted_at,
          body,
          verdict,
          anchor: anchorOf(rest.html_url),
          isDismissed: rest.dismissed,
          isStale: rest.stale,
          isOfficial: rest.official,
          commit: commit_id,
        },
      }
    }),
)

export const lineComments = listOf(
  authored
    .extend({
      path: z.string(),
      position: z.number(),
      original_position: z.number(),
      diff_hunk: z.string(),
      resolver: z.unknown().optional(),
    })
    .transform(
      (found): LineComment => ({
        ...toComment(found),
        path: found.path,
        side: found.position > 0 ? 'new' : 'old',
        line: found.position || found.original_position,
        isResolved: Boolean(found.resolver),
        rawHunk: found.diff_hunk,
      }),
    ),
)

export const releases = listOf(
  z
    .object({
      tag_name: z.string(),
      name: z.string(),
      body: z.string(),
      author: login,
      published_at: time,
      draft: z.boolean(),
      prerelease: z.boolean(),
      assets: listOf(z.object({ name: z.string(), size: z.number() })),
    })
    .transform(
      ({ tag_name, name, published_at, draft, prerelease, ...rest }): Release => ({
        ...rest,
        tag: tag_name,
        title: name,
        time: published_at,
        stage: draft ? 'draft' : prerelease ? 'pre-release' : undefined,
      }),
    ),
)

export const wikiPages = listOf(
  z
    .object({ title: z.string(), sub_url: z.string() })
    .transform(({ title, sub_url }): WikiPage => ({ title, slug: sub_url })),
)

export const wikiContent = z
  .object({ content_base64: z.string() })
  .transform(({ content_base64 }) => Buffer.from(content_base64, 'base64'))
