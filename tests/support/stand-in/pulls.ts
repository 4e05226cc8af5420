import { unmarked } from '../../../src/core/redacted-text.js'
import { linesUpTo } from '../../../src/core/unified-diff.js'
import { ADMIN } from '../gitea-admin.js'
import { addIssue, commentUrl, describeIssue, findIssue } from './issues.js'
import { closeIssuesOf } from './relations.js'
import { git, gitText, pageOf, routesOf, writtenBy } from './repositories.js'

async function fetchHead(repository, number, pull) {
  const ref = `refs/pull/${number}/head`
  if (pull.head.label) await git(repository, 'fetch', pull.from.gitDir, `+refs/heads/${pull.head.label}:${ref}`)
  pull.head.sha = await gitText(repository, 'rev-parse', ref)
  // Without a common history, the base's tip stands in.
  pull.merge_base =
    (await gitText(repository, 'merge-base', pull.base.label, ref)) ??
    (await gitText(repository, 'rev-parse', pull.base.label))
  for (const review of pull.reviews) review.stale = review.commit_id !== pull.head.sha
}

async function addPull(repository, request, from, label) {
  const { base: name } = request.body
  const base = { label: name, ref: name, sha: await gitText(repository, 'rev-parse', name), repo_id: repository.id }
  const pull = { base, head: { label }, from, merged: false, mergeable: true, reviews: [] }
  await fetchHead(repository, repository.forge.issues.length + 1, pull)
  return addIssue(repository.forge.state, repository, request, pull)
}

export async function followPush(repository) {
  const { issues } = repository.forge
  for (const { number, pull, state } of issues) if (pull && state === 'open') await fetchHead(repository, number, pull)
  // AGit: a push to refs/for/BASE/TOPIC opens a pull request.
  const pushed = await gitText(repository, 'for-each-ref', '--format=%(refname)', 'refs/for')
  if (!pushed) return
  await git(repository, 'update-ref', `refs/pull/${issues.length + 1}/head`, pushed)
  await git(repository, 'update-ref', '-d', pushed)
  const [base, title] = pushed.split('/').slice(2)
  await addPull(repository, { body: { base, title }, login: { user: ADMIN } }, repository, '')
}

export function pullRoutes(app, state) {
  const on = routesOf(app, state, 'has_pull_requests')

  on('POST', '/pulls', (repository, request) => {
    const [label, owner] = request.body.head.split(':').reverse()
    const from = owner ? state.repositories.get(repository.full_name.replace(/^[^/]+/, owner)) : repository
    return addPull(repository, request, from, label)
  })

  on('POST', '/pulls/:number/merge', async (repository, request) => {
    const issue = findIssue(repository, request)
    const { base, head } = issue.pull
    const sha = request.body.MergeCommitID ?? head.sha
    if (request.body.Do !== 'manually-merged') await git(repository, 'update-ref', `refs/heads/${base.label}`, sha)
    const { user, created_at } = writtenBy(request)
    Object.assign(issue.pull, { merged: true, merged_by: user, merge_commit_sha: sha, base: { ...base, sha } })
    Object.assign(issue, { state: 'closed', closed_at: created_at })
    closeIssuesOf(repository, issue, request)
    return {}
  })

  on('POST', '/pulls/:number/reviews', async (repository, request) => {
    const issue = findIssue(repository, request)
    const { reviews, head, merge_base } = issue.pull
    const { event, body, comments = [] } = request.body
    const { user, created_at } = writtenBy(request)
    const lines = comments.map(async ({ path, body, new_position = 0, old_position = 0 }) => {
      const diff = await gitText(repository, 'diff', merge_base, head.sha, '--', path)
      const diff_hunk = linesUpTo(
        diff.slice(diff.indexOf('@@')).split('\n').map(unmarked),
        new_position ? 'new' : 'old',
        new_position || old_position,
        4,
      )
        .map(({ text }) => text)
        .join('\n')
      return {
        html_url: commentUrl(state, issue),
        user,
        created_at,
        path,
        body,
        position: new_position,
        original_position: old_position,
        diff_hunk,
      }
    })
    const review = { id: reviews.length + 1, user, state: event, body, commit_id: head.sha, dismissed: false }
    reviews.push({
      ...review,
      html_url: commentUrl(state, issue),
      submitted_at: created_at,
      comments_count: comments.length,
      lines: await Promise.all(lines),
    })
    return review
  })

  on('POST', '/pulls/:number/requested_reviewers', (repository, request) => {
    const { reviews } = findIssue(repository, request).pull
    const asked = { state: 'REQUEST_REVIEW', body: '', commit_id: '', dismissed: false, comments_count: 0 }
    const { reviewers = [], team_reviewers: teams = [] } = request.body
    for (const who of [
      ...reviewers.map((login) => ({ user: { login } })),
      ...teams.map((name) => ({ user: null, team: { name } })),
    ])
      reviews.push({ ...asked, id: reviews.length + 1, ...who, submitted_at: new Date().toISOString() })
    return []
  })

  on('GET', '/pulls/:number', async (repository, request) => {
    const issue = findIssue(repository, request)
    if (!issue?.pull) return undefined
    const { from, reviews: _reviews, head, ...pull } = issue.pull
    const hasBranch = !from.forge.isDeleted && (await git(from, 'show-ref', '--verify', `refs/heads/${head.label}`))
    const ref = hasBranch ? head.label : `refs/pull/${issue.number}/head`
    return {
      ...describeIssue(repository, issue),
      ...pull,
      head: { ...head, ref, repo_id: from.forge.isDeleted ? -1 : from.id },
    }
  })
  on('GET', '/pulls/:number/reviews', (repository, request, reply) =>
    pageOf(findIssue(repository, request).pull.reviews, request.query, reply)
      .filter(({ state, user }) => state !== 'PENDING' || request.isAdmin || user.login === request.login.user)
      .map(({ lines, ...review }) => review),
  )
  on(
    'GET',
    '/pulls/:number/reviews/:id/comments',
    (repository, request) => findIssue(repository, request).pull.reviews[request.params.id - 1].lines,
  )
}
