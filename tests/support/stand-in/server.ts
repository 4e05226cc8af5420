// A stand-in for Gitea over real git repositories. It has Gitea's traps too: gitea-behaviour.test.ts holds both to them.
import Fastify from 'fastify'
import { ADMIN } from '../gitea-admin.js'
import { scratch } from '../scratch.js'
import { accountRoutes } from './accounts.js'
import { actionRoutes } from './actions.js'
import { adminRoutes } from './admin.js'
import { codeRoutes } from './code.js'
import { gitRoutes } from './git-http.js'
import { historyRoutes } from './history.js'
import { issueRoutes } from './issues.js'
import { oauthRoutes } from './oauth.js'
import { publicationRoutes } from './publications.js'
import { pullRoutes } from './pulls.js'
import { relationRoutes } from './relations.js'
import { fail, repositoryRoutes } from './repositories.js'

const SCOPED_AREAS = {
  user: /^\/api\/v1\/user/,
  admin: /^\/api\/v1\/admin/,
  notification: /^\/api\/v1\/notifications/,
  issue: /^\/api\/v1\/repos\/([^/]+\/[^/]+\/)?(issues|labels|milestones)|^\/attachments/,
}

export async function startStandIn() {
  const state = {
    folder: scratch(),
    url: '',
    lastId: 0,
    repositories: new Map(),
    renamed: new Map(),
    tokens: new Map(),
    visibilities: new Map(),
    teams: [],
    labels: [],
    milestones: [],
    runs: [],
    jobs: [],
    users: [],
    idOf: (user) => state.users.indexOf(user) + 1 || state.users.push(user),
    lastIssueId: 0,
    lastCommentId: 0,
  }
  const app = Fastify({ bodyLimit: 2 ** 28, forceCloseConnections: true, routerOptions: { maxParamLength: 5000 } })
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (request, body, done) =>
    done(null, request.headers['content-type'] === 'application/json' ? JSON.parse(body.toString() || '{}') : body),
  )

  app.addHook('onRequest', async (request) => {
    if (/^\/(api\/actions|login|user)\//.test(request.url)) return
    if (request.url === '/api/v1/version' && !request.headers.authorization) return
    const [scheme, value] = request.headers.authorization?.split(' ') ?? []
    const [user, password] = scheme === 'Basic' ? atob(value).split(':') : []
    request.login = user ? { user, scopes: ['all'], password } : state.tokens.get(value)
    if (!request.login) throw fail(401, 'invalid username, password or token')
    request.isAdmin = request.login.user === ADMIN
    const [area = 'repository'] = Object.entries(SCOPED_AREAS).find(([, paths]) => paths.test(request.url)) ?? []
    const scope = `read:${area}`
    if (!request.login.scopes.some((held) => held === 'all' || held.endsWith(`:${area}`))) {
      throw fail(
        403,
        `token does not have at least one of required scope(s), required=[${scope}], token scope=${request.login.scopes}`,
      )
    }
  })
  app.setErrorHandler(({ statusCode = 500, headers = {}, message }, _request, reply) =>
    reply
      .code(statusCode)
      .headers(headers)
      .send({ message, url: `${state.url}/api/swagger` }),
  )
  app.setNotFoundHandler((_request, reply) => reply.code(404).type('text/plain').send('404 page not found'))

  for (const routes of [adminRoutes, repositoryRoutes, codeRoutes, historyRoutes, gitRoutes]) routes(app, state)
  for (const routes of [issueRoutes, pullRoutes, publicationRoutes, actionRoutes, oauthRoutes]) routes(app, state)
  relationRoutes(app, state)
  accountRoutes(app)
  state.url = await app.listen({ host: '127.0.0.1', port: 0 })
  return { url: state.url, stop: () => app.close() }
}
