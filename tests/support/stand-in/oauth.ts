// Gitea as an OAuth provider, with its traps: an earlier grant's scopes win, and an unknown scope gives every right.
import { createHash, randomUUID } from 'node:crypto'
import { fail, pageOf } from './repositories.js'

const formOf = ({ body }) => Object.fromEntries(new URLSearchParams(String(body ?? '')))
const hidden = (fields) =>
  Object.entries(fields)
    .map(([name, value]) => `<input type="hidden" name="${name}" value="${value.replaceAll('&', '&amp;')}">`)
    .join('')
const userOf = ({ headers }) => /i_like_gitea=([\w-]+)/.exec(headers.cookie ?? '')?.[1]

export function oauthRoutes(app, state) {
  const [applications, grants, codes, refreshTokens] = [new Map(), [], new Map(), new Map()]
  const grantOf = (user, clientId) =>
    grants.find((grant) => grant.user === user && grant.clientId === clientId && !grant.isRevoked)
  const page = (reply, html) => reply.type('text/html').send(html)

  app.post('/api/v1/user/applications/oauth2', ({ body }) => {
    const application = {
      ...body,
      id: applications.size + 1,
      client_id: randomUUID(),
      client_secret: `gto_${randomUUID().replaceAll('-', '')}`,
    }
    applications.set(application.client_id, application)
    return application
  })
  app.get('/api/v1/user/orgs', ({ login, query }, reply) => {
    const owners = new Set(state.teams.filter(({ members }) => members.includes(login.user)).map(({ owner }) => owner))
    return pageOf(
      [...owners].map((username) => ({ username })),
      query,
      reply,
    )
  })
  app.get('/api/v1/notifications/new', () => ({ new: 0 }))

  const loginPage = (reply, next) =>
    page(
      reply,
      `<form method="post" action="/user/login">${hidden({ next })}<input name="user_name"><input name="password" type="password"><button>Sign In</button></form>`,
    )
  app.post('/user/login', (request, reply) =>
    reply.header('set-cookie', `i_like_gitea=${formOf(request).user_name}; Path=/`).redirect(formOf(request).next, 303),
  )

  function sendBack(reply, grant, { redirect_uri, state: echoed, code_challenge }) {
    const code = randomUUID()
    if (grant) codes.set(code, { grant, code_challenge })
    return reply.redirect(
      `${redirect_uri}?${new URLSearchParams({ ...(grant ? { code } : { error: 'access_denied' }), state: echoed })}`,
      303,
    )
  }
  app.get('/login/oauth/authorize', (request, reply) => {
    const { query } = request
    if (!userOf(request)) return loginPage(reply, request.url)
    if (!applications.get(query.client_id)?.redirect_uris.includes(query.redirect_uri))
      throw fail(400, 'Unregistered Redirect URI')
    const grant = grantOf(userOf(request), query.client_id)
    if (grant) return sendBack(reply, grant, query)
    const buttons =
      '<button id="authorize-app" name="granted" value="true">Authorize</button><button name="granted" value="false">Cancel</button>'
    return page(reply, `<form method="post" action="/login/oauth/grant">${hidden(query)}${buttons}</form>`)
  })
  app.post('/login/oauth/grant', (request, reply) => {
    const form = formOf(request)
    const grant = form.granted === 'true' && {
      id: grants.length + 1,
      user: userOf(request),
      clientId: form.client_id,
      scope: form.scope ?? '',
    }
    if (grant) grants.push(grant)
    return sendBack(reply, grant, form)
  })

  app.get('/user/settings/applications', (request, reply) => {
    const own = grants.filter(({ user, isRevoked }) => user === userOf(request) && !isRevoked)
    return page(
      reply,
      own.map(({ id }) => `<button data-url="/user/settings/applications/oauth2/1/revoke/${id}">`).join(''),
    )
  })
  app.post('/user/settings/applications/oauth2/:application/revoke/:grant', ({ params }) => {
    const grant = Object.assign(grants[params.grant - 1], { isRevoked: true })
    for (const [token, login] of state.tokens) if (login.grant === grant) state.tokens.delete(token)
    return {}
  })

  app.post('/login/oauth/access_token', (request, reply) => {
    const form = formOf(request)
    const refuse = (error, error_description) => reply.code(400).send({ error, error_description })
    const isRefresh = form.grant_type === 'refresh_token'
    if (applications.get(form.client_id)?.client_secret !== form.client_secret)
      return refuse(isRefresh ? 'invalid_client' : 'unauthorized_client', 'invalid client secret')
    const code = codes.get(form.code)
    codes.delete(form.code)
    const isProven =
      code?.code_challenge ===
      createHash('sha256')
        .update(form.code_verifier ?? '')
        .digest('base64url')
    const grant = isRefresh ? refreshTokens.get(form.refresh_token) : isProven && code.grant
    if (!grant) return refuse('unauthorized_client', 'client is not authorized')
    if (grant.isRevoked) return refuse('invalid_grant', 'grant does not exist')
    const [access_token, refresh_token] = [0, 1].map(
      (tt) =>
        `eyJhbGciOiJSUzI1NiJ9.${Buffer.from(JSON.stringify({ gnt: grant.id, tt })).toString('base64url')}.${randomUUID()}`,
    )
    const scopes = grant.scope.split(' ')
    state.tokens.set(access_token, {
      user: grant.user,
      grant,
      scopes: scopes.every((scope) => /^(read|write):/.test(scope)) ? scopes : ['all'],
    })
    refreshTokens.set(refresh_token, grant)
    return { access_token, refresh_token, token_type: 'bearer', expires_in: 3600 }
  })
  app.post('/login/oauth/introspect', (request, reply) => {
    if (formOf(request).token && !state.tokens.has(formOf(request).token)) return reply.code(401).send()
    const [id, secret] = atob(request.headers.authorization.slice(6)).split(':')
    if (applications.get(id)?.client_secret !== secret)
      return reply.code(401).type('text/plain').send('no valid authorization')
    const grant = state.tokens.get(formOf(request).token)?.grant
    return grant
      ? { active: true, scope: grant.scope, username: grant.user, sub: String(state.idOf(grant.user)) }
      : { active: false }
  })
}
