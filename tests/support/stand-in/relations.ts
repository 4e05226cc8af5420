// Milestones, dependencies, timelines and attachments. The lists of issues ignore the filters for these, as Gitea may.
import { randomUUID } from 'node:crypto'
import { describeIssue, findIssue } from './issues.js'
import { gitText, pageOf, routesOf, writtenBy } from './repositories.js'

export function closeIssuesOf(repository, pull, request) {
  for (const [, number] of pull.body.matchAll(/fixes #(\d+)/gi)) {
    const issue = Object.assign(repository.forge.issues[number - 1], { state: 'closed', closed_at: pull.closed_at })
    const event = writtenBy(request)
    issue.events.push({ ...event, type: 'pull_ref', ref_action: 'closes', ref_issue: describeIssue(repository, pull) })
    issue.events.push({ ...event, type: 'close' })
  }
}

export function relationRoutes(app, state) {
  const on = routesOf(app, state)
  const attachments = new Map()
  async function attach(holder, { body, headers, query }) {
    const file = (await new Response(body, { headers }).formData()).get('attachment')
    const asset = { name: query.name, size: file.size, uuid: randomUUID() }
    attachments.set(asset.uuid, Buffer.from(await file.arrayBuffer()))
    holder.assets = [...(holder.assets ?? []), asset]
    return asset
  }

  on('POST', '/milestones', (_repository, { body }) => ({ id: state.milestones.push(body) }))
  on('GET', '/milestones/:id', (_repository, { params }) => state.milestones[params.id - 1])
  on('GET', '/assignees', ({ readers }) => [...readers].map((login) => ({ id: state.idOf(login), login })))
  app.get('/api/v1/user/teams', ({ login, query }, reply) => {
    const own = state.teams.filter(({ members }) => members.includes(login.user))
    return pageOf(
      own.map(({ owner, name }) => ({ name, organization: { name: owner, username: owner } })),
      query,
      reply,
    )
  })

  on('POST', '/issues/:number/dependencies', (repository, request) => {
    const { owner, repo, index } = request.body
    const other = state.repositories.get(`${owner}/${repo}`)
    return { count: findIssue(repository, request).blockers.push([other, other.forge.issues[index - 1]]) }
  })
  on('GET', '/issues/:number/dependencies', (repository, request, reply) => {
    const blockers = findIssue(repository, request).blockers.map((blocker) => describeIssue(...blocker))
    return pageOf(blockers, request.query, reply)
  })
  on('GET', '/issues/:number/timeline', (repository, request) => findIssue(repository, request).events)

  on('POST', '/issues/:number/assets', (repository, request) => attach(findIssue(repository, request), request))
  on('POST', '/issues/comments/:id/assets', ({ forge }, request) =>
    attach(
      forge.issues.flatMap(({ talk }) => talk).find(({ id }) => id === Number(request.params.id)),
      request,
    ),
  )
  app.get('/attachments/:uuid', ({ params }) => attachments.get(params.uuid))

  // A tag that is not annotated has its commit's id and message.
  on('GET', '/tags/*', async (repository, { params }) => {
    const ref = `refs/tags/${params['*']}`
    const [id, sha] = (await gitText(repository, 'rev-parse', ref, `${ref}^{}`)).split('\n')
    return { id, commit: { sha }, message: await gitText(repository, 'for-each-ref', '--format=%(contents)', ref) }
  })
}
