import { readdirSync, readFileSync, statSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import Database from 'libsql'
import { describe, expect, inject, test } from 'vitest'
import { runCommand } from '../support/command.js'
import { startGateway, useGateway } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { answer, hold, startProxy, when } from '../support/proxy.js'
import { startRedis } from '../support/redis.js'
import { until } from '../support/scratch.js'
import { addPerson, Connector, revokeInGitea, skippingDate, useSignIn } from '../support/sign-in.js'
import { oneCommit } from '../support/work-tree.js'

const sample = inject('sample')
const admin = giteaAdmin(sample)
const [HOUR, DAY] = [3_600_000, 86_400_000]
const INVALID_GRANT = { status: 400, body: { error: 'invalid_grant' } }

async function signedIn(settings, options) {
  const [gateway, user] = [await useSignIn({ ACCESS_TTL_SECONDS: '0', ...settings }, options), await addPerson()]
  return { gateway, user, connector: await Connector.signedIn(gateway, user) }
}

/** Gitea with `INVALIDATE_REFRESH_TOKENS`: only the newest refresh token works. It lists the tokens that it gave out. */
async function strictGitea() {
  const proxy = Object.assign(await startProxy(), { issued: [], refreshes: 0, beforeAnswer() {} })
  proxy.fault = when(/access_token$/, async (request, response) => {
    const body = new URLSearchParams(String(await buffer(request)))
    const asked = body.get('refresh_token')
    proxy.refreshes += Number(asked !== null)
    const [token, serial] = asked?.split('~') ?? []
    if (asked && Number(serial) !== proxy.issued.length)
      return answer(400, { error: 'unauthorized_client' })(request, response)
    if (asked) body.set('refresh_token', token)
    const reply = await fetch(sample.url + request.url, { method: 'POST', body })
    const tokens = await reply.json()
    const refresh_token = `${tokens.refresh_token}~${proxy.issued.push(tokens)}`
    await proxy.beforeAnswer()
    answer(reply.status, { ...tokens, refresh_token })(request, response)
  })
  return proxy
}

describe('a code', () => {
  test.each([
    ['another verifier', () => ({ code_verifier: 'x'.repeat(43) }), 'invalid_grant'],
    ['no verifier', () => ({ code_verifier: undefined }), 'invalid_request'],
    ['another redirect', () => ({ redirect_uri: 'http://127.0.0.1:2/callback' }), 'invalid_grant'],
    ['another client', (other) => ({ client_id: other.id }), 'invalid_grant'],
    ['another resource', () => ({ resource: 'https://other.example' }), 'invalid_target'],
    ['an unknown client', () => ({ client_id: 'nobody' }), 'invalid_client'],
  ])('is refused with %s', async (_what, changes, error) => {
    const { gateway, user, connector: other } = await signedIn()
    const connector = new Connector(gateway)
    await connector.register()
    expect((await connector.redeem(await connector.code(user), changes(other))).body.error).toBe(error)
  })

  test('lasts a minute', async () => {
    const [{ user, connector }, skip] = [await signedIn(), skippingDate()]
    const code = await connector.code(user)
    skip(61_000)
    expect(await connector.redeem(code)).toMatchObject(INVALID_GRANT)
  })

  test('that is used twice ends its sign-in, but not for somebody who only saw it', async () => {
    const { user, connector } = await signedIn()
    const code = await connector.code(user)
    expect(Object.keys((await connector.redeem(code)).body)).toEqual([
      'access_token',
      'token_type',
      'expires_in',
      'refresh_token',
      'scope',
    ])
    await connector.redeem(code, { code_verifier: 'x'.repeat(43) })
    expect(await connector.status()).toBe(200)
    expect(await connector.redeem(code)).toMatchObject(INVALID_GRANT)
    expect(await connector.status()).toBe(401)
  })
})

describe('a refresh token', () => {
  test('gives the same successor until that is used, and after that ends the sign-in', async () => {
    const [{ connector, gateway, user }, skip] = [await signedIn(), skippingDate()]
    const first = { refresh_token: connector.tokens.refresh_token }
    const second = (await connector.refresh()).body.refresh_token
    expect(second).not.toBe(first.refresh_token)
    skip(HOUR / 2)
    expect((await connector.refresh(first)).body.refresh_token).toBe(second)
    await connector.refresh()
    expect(await connector.refresh(first)).toMatchObject(INVALID_GRANT)
    expect(await connector.status()).toBe(401)
    expect(await connector.refresh()).toMatchObject(INVALID_GRANT)
    expect(gateway.entries()).toContainEqual(expect.objectContaining({ reason: 'refresh_token_reused', user }))
  })

  test('that was valid when it arrived ends nothing by being overtaken', async () => {
    const [proxy, held] = [await startProxy(), hold()]
    const { connector } = await signedIn({}, { giteaUrl: proxy.url })
    proxy.fault = held.fault
    const slow = connector.refresh()
    await until('the slow refresh', () => held.waiting.length > 0)
    proxy.fault = undefined
    await connector.refresh()
    const { refresh_token } = (await connector.refresh()).body
    held.release()
    expect(await slow).toMatchObject({ status: 200, body: { refresh_token } })
  })

  test('that is forged, or sent by another client, ends nothing', async () => {
    const { connector, gateway, user } = await signedIn()
    const other = await Connector.signedIn(gateway, user)
    const { refresh_token, access_token } = connector.tokens
    const renumbered = refresh_token.replace(/^(.{52})0/, '$17')
    for (const changes of [{ client_id: other.id }, { refresh_token: renumbered }, { refresh_token: access_token }])
      expect(await connector.refresh(changes)).toMatchObject(INVALID_GRANT)
    await other.post('revoke', { token: refresh_token })
    expect((await connector.refresh()).status).toBe(200)
  })

  test('lasts 30 idle days, and a sign-in 90 in all', async () => {
    const [{ connector, gateway, user }, skip] = [await signedIn(), skippingDate()]
    const idle = await Connector.signedIn(gateway, user)
    for (let round = 0; round < 3; round += 1) {
      skip(29 * DAY)
      expect(await connector.status()).toBe(401)
      expect((await connector.refresh()).status).toBe(200)
    }
    expect(await idle.refresh()).toMatchObject(INVALID_GRANT)
    skip(4 * DAY)
    expect(await connector.refresh()).toMatchObject(INVALID_GRANT)
  })

  test('lets its client sign out, and no other with it', async () => {
    const { connector, gateway, user } = await signedIn()
    const other = await Connector.signedIn(gateway, user)
    expect(await connector.status()).toBe(200)
    expect((await connector.post('revoke', { token: connector.tokens.refresh_token })).status).toBe(200)
    expect([await connector.status(), await other.status()]).toEqual([401, 200])
  })
})

describe('in Gitea', () => {
  test('a revoked grant gives 401, then invalid_grant', async () => {
    const { connector } = await signedIn()
    await revokeInGitea(connector.browser)
    expect(await connector.status()).toBe(401)
    expect(await connector.refresh()).toMatchObject(INVALID_GRANT)
  })

  test('granting again does not bring back the clients of a revoked grant', async () => {
    const { connector, gateway, user } = await signedIn()
    await revokeInGitea(connector.browser)
    const next = await Connector.signedIn(gateway, user)
    expect([await connector.status(), await next.status()]).toEqual([401, 200])
  })

  test('a disabled account reads nothing, and cannot refresh', async () => {
    const { connector, user } = await signedIn()
    await admin.api('PATCH', `/admin/users/${user}`, { login_name: user, source_id: 0, prohibit_login: true })
    expect((await connector.call('list_repositories', {})).text).toContain('This account is deactivated')
    expect(await connector.refresh()).toMatchObject(INVALID_GRANT)
  })

  test('one refusal of a refresh is not believed', async () => {
    const [proxy, skip] = [await startProxy(), skippingDate()]
    const { connector } = await signedIn({}, { giteaUrl: proxy.url })
    skip(2 * HOUR)
    proxy.fault = (...exchange) => {
      proxy.fault = undefined
      answer(400, { error: 'invalid_grant', error_description: 'grant does not exist' })(...exchange)
    }
    expect((await connector.refresh()).status).toBe(200)
  })

  test('a second sign-in that voids the refresh token of the first leaves both working', async () => {
    const [proxy, skip] = [await strictGitea(), skippingDate()]
    const { connector, gateway, user } = await signedIn({}, { giteaUrl: proxy.url })
    const second = await Connector.signedIn(gateway, user)
    skip(2 * HOUR)
    expect((await Promise.all([connector.refresh(), second.refresh()])).map(({ status }) => status)).toEqual([200, 200])
    expect(proxy.refreshes).toBe(1)
  })

  test.each([
    ['is down', (request) => request.socket.destroy()],
    [
      'cannot write its database',
      when(
        /access_token/,
        answer(400, { error: 'invalid_grant', error_description: 'cannot increase the grant counter' }),
      ),
    ],
    ['is behind a proxy that answers 404', answer(404, 'no route')],
    ["rejects the gateway's secret", when(/access_token/, answer(400, { error: 'invalid_client' }))],
  ])('when it %s, the answer is 503, and nobody is signed out', async (_what, fault) => {
    const [proxy, skip] = [await startProxy(), skippingDate()]
    const { connector } = await signedIn({ OAUTH_ACCESS_TOKEN_SECONDS: '86400' }, { giteaUrl: proxy.url })
    skip(2 * HOUR)
    proxy.fault = fault
    expect(await connector.status()).toBe(503)
    expect(await connector.refresh()).toMatchObject({ status: 503, body: { error: 'temporarily_unavailable' } })
    proxy.fault = undefined
    expect([await connector.status(), (await connector.refresh()).status]).toEqual([200, 200])
  })
})

describe('the store', () => {
  test('keeps people signed in, and clients registered, over a restart', async () => {
    const { connector, gateway } = await signedIn()
    await gateway.stop()
    await useGateway(gateway.env)
    await until('a new connection', async () => (await connector.status()) === 200)
    expect((await connector.refresh()).status).toBe(200)
  })

  test('is refused under another key or of a newer version, and loses nothing', async () => {
    const { connector, gateway } = await signedIn()
    const { env } = gateway
    await gateway.stop()
    await expect(startGateway({ ...env, OAUTH_STORE_KEY: 'k'.repeat(32) })).rejects.toThrow('another OAUTH_STORE_KEY')
    const setVersion = (version) =>
      new Database(env.OAUTH_STORE_PATH).exec(
        `UPDATE records SET value = '${version}' || substr(value, 2) WHERE name = 'format'`,
      )
    setVersion(2)
    await expect(startGateway(env)).rejects.toThrow('newer version')
    setVersion(1)
    await useGateway(env)
    await until('the sign-in', async () => (await connector.status()) === 200)
  })

  test('holds nothing for a client that has only registered and shown the consent page', async () => {
    const gateway = await useSignIn()
    const connector = new Connector(gateway)
    await connector.register()
    await connector.browser.open(connector.authorizeUrl())
    expect(new Database(gateway.env.OAUTH_STORE_PATH).prepare('SELECT name FROM records').all()).toEqual([
      { name: 'format' },
    ])
  })

  test('gives no token or name away, and nor does a log or a file that holds one', async () => {
    const proxy = await strictGitea()
    const { connector, gateway, user } = await signedIn({}, { giteaUrl: proxy.url })
    const { env } = gateway
    const own = [
      connector.tokens.access_token,
      connector.tokens.refresh_token,
      env.OAUTH_CLIENT_SECRET,
      env.OAUTH_STORE_KEY,
    ]
    const { name, fullName } = await admin.addScratchRepository({ tree: oneCommit({ a: own.join('\n') }) })
    await admin.api('PUT', `/repos/${fullName}/collaborators/${user}`, { permission: 'read' })
    const { text } = await connector.call('get_file_contents', { ...name, filepath: 'a' })
    expect(text.match(/REDACTED/g)).toHaveLength(4)
    await connector.call('search_code', { query: own[0] })
    const folder = dirname(env.OAUTH_STORE_PATH)
    const stored = readdirSync(folder)
      .map((file) => readFileSync(join(folder, file), 'latin1'))
      .join()
    const everything = [stored, text, ...gateway.logs, readFileSync(gateway.auditPath)].join()
    for (const secret of [...own, proxy.issued[0].access_token, proxy.issued[0].refresh_token])
      expect(everything).not.toContain(secret.slice(-30))
    expect(stored).not.toContain(user)
    expect(statSync(env.OAUTH_STORE_PATH).mode & 0o777).toBe(0o600)
  })
})

describe('sign-ins, the command', () => {
  test('lists, and revokes one person for good, on a running gateway', async () => {
    const [{ connector, gateway, user }, skip] = [await signedIn(), skippingDate()]
    const colleague = await Connector.signedIn(gateway, await addPerson(), { client_name: 'Red \u001b[31m' })
    const run = (...words) => runCommand(words, { env: { ...gateway.env, AUDIT_LOG_PATH: gateway.auditPath } })
    const { stdout } = await run('sign-ins', 'list')
    expect(stdout).toMatch(new RegExp(`^${user} +\\d+ .*Test client$`, 'm'))
    expect(stdout).toContain('Red <U+001B>[31m')
    expect(await connector.status()).toBe(200)
    expect((await run('sign-ins', 'revoke', user.toUpperCase())).stdout).toContain(`Ended 1 sign-in of ${user}`)
    skip(5000)
    expect([await connector.status(), await colleague.status()]).toEqual([401, 200])
    await Connector.signedIn(gateway, user)
    expect(await connector.refresh()).toMatchObject(INVALID_GRANT)
    expect(await run('sign-ins', 'revoke', 'nobody')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Nobody called'),
    })

    const report = JSON.parse((await run('audit', 'report', '--json', '--user', user)).stdout)
    expect(report.users.rows).toMatchObject([{ name: user, count: 1 }])
    expect(report.security_events.rows.map(({ name }) => name)).toEqual(['signed_in', 'sign_in_ended'])
    expect((await run('audit', 'report')).stdout).toMatch(new RegExp(`People\\n.*\\n(.*\\n)?.*${user}`))
  })

  test('clears a store whose key is lost', async () => {
    const { gateway } = await signedIn()
    await gateway.stop()
    const env = { ...gateway.env, OAUTH_STORE_KEY: 'k'.repeat(32), AUDIT_LOG_PATH: gateway.auditPath }
    expect((await runCommand(['sign-ins', 'clear'], { env })).code).toBe(0)
    expect((await runCommand(['sign-ins', 'list'], { env })).stdout).toBe('Nobody is signed in.\n')
  })
})

describe('on two replicas', () => {
  async function replicas(context) {
    const [redis, proxy, skip] = [await startRedis(context, { isDurable: true }), await strictGitea(), skippingDate()]
    const first = await signedIn({ REDIS_URL: redis.url }, { giteaUrl: proxy.url })
    const second = await useGateway({ ...first.gateway.env, MCP_PORT: '0' })
    return { ...first, redis, proxy, skip, urls: [first.gateway.url, second.url] }
  }

  test('ten racing refreshes get one successor, and Gitea is asked once', async (context) => {
    const { connector, proxy, skip, urls } = await replicas(context)
    skip(2 * HOUR)
    const { refresh_token } = connector.tokens
    const replies = await Promise.all(
      Array.from({ length: 10 }, (_, at) => connector.refresh({ refresh_token }, urls[at % 2])),
    )
    expect(replies.map(({ status }) => status)).toEqual(Array(10).fill(200))
    expect(new Set(replies.map(({ body }) => body.refresh_token)).size).toBe(1)
    expect(proxy.refreshes).toBe(1)
  })

  test("Redis going away, even in the middle of renewing Gitea's token, gives 503 and signs nobody out", async (context) => {
    const { connector, proxy, redis, skip, urls } = await replicas(context)
    skip(2 * HOUR)
    proxy.beforeAnswer = redis.kill
    expect((await connector.refresh()).status).toBe(503)
    proxy.beforeAnswer = () => {}
    expect((await connector.refresh({}, urls[1])).status).toBe(503)
    await redis.start()
    await until('a refresh', async () => (await connector.refresh({}, urls[1])).status !== 503)
    expect(await connector.status({ url: urls[0] })).toBe(200)
  })
})
