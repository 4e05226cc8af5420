import { describe, expect, inject, test } from 'vitest'
import { requireChromium } from '../support/browser.js'
import { connectBySignIn, SIGNING_IN_CLIENTS } from '../support/clients.js'
import { FormBrowser } from '../support/form-browser.js'
import { KEY, mirroredEnv, readResult, useGateway } from '../support/gateway.js'
import { giteaAdmin, PASSWORD } from '../support/gitea-admin.js'
import { answer, startProxy, when } from '../support/proxy.js'
import {
  addPerson,
  answersOf,
  Connector,
  providerFor,
  REDIRECT,
  revokeInGitea,
  skippingDate,
  useSignIn,
} from '../support/sign-in.js'
import { addOrganisation } from '../support/teams.js'

const sample = inject('sample')
const admin = giteaAdmin(sample)
const POEM = { owner: 'acme', repo: 'story', filepath: 'poem.txt' }
const WITH_KEYS = { GITEA_TOKEN: sample.token, MCP_API_KEYS: KEY }

async function registered(settings, options, metadata) {
  const gateway = await useSignIn(settings, options)
  const connector = new Connector(gateway)
  await connector.register(metadata)
  return { gateway, connector }
}

test.each(SIGNING_IN_CLIENTS)('$name signs in, reads, and refreshes for five calls at once', async (way) => {
  const [gateway, user, skip] = [await useSignIn(), await addPerson('acme/story'), skippingDate()]
  const client = await connectBySignIn(way, gateway, providerFor(user))
  const read = async (args) => readResult(await client.callTool({ name: 'get_file_contents', arguments: args })).text
  expect(await read(POEM)).toContain('better')
  expect(await read({ ...POEM, repo: 'backend' })).toContain('does not exist')
  skip(3_700_000)
  for (const text of await Promise.all(Array(5).fill(POEM).map(read))) expect(text).toContain('better')
  const who = { user, user_id: expect.any(Number), client: 'Official client' }
  expect(gateway.entries()).toContainEqual(expect.objectContaining({ ...who, result: 'success', key: null }))
  expect(gateway.entries()).toContainEqual(expect.objectContaining({ ...who, reason: 'signed_in' }))
})

test('in Chromium, approving leads through Gitea and back to the client', async (context) => {
  const { chromium } = await import('playwright-core')
  const browser = await chromium.launch({ executablePath: requireChromium(context) })
  context.onTestFinished(() => browser.close())
  const client = await startProxy()
  client.fault = answer(200, 'Back')
  const name = '<img src=x onerror=alert(1)>\u202e'
  const { connector } = await registered({}, {}, { client_name: name })
  connector.redirect = `${client.url}/callback`
  const [page, user] = [await browser.newPage({ viewport: { width: 320, height: 640 } }), await addPerson()]
  const problems = []
  page.on('console', (message) => problems.push(message.text()))
  await page.goto(connector.authorizeUrl())
  expect(await page.textContent('h1')).toContain('<img src=x onerror=alert(1)><U+202E>')
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(320)
  expect(problems.filter((text) => /Content Security Policy/.test(text))).toEqual([])
  await page.click('button[value=approve]')
  await page.fill('[name=user_name]', user)
  await page.fill('[name=password]', PASSWORD)
  await page.press('[name=password]', 'Enter')
  await page.click('#authorize-app')
  await page.waitForURL(`${connector.redirect}*`)
  expect((await connector.redeem(new URL(page.url()).searchParams.get('code'))).status).toBe(200)
})

describe('discovery', () => {
  test('a request without a token names the metadata, and blocks nobody however often it comes', async () => {
    const gateway = await useSignIn(WITH_KEYS)
    for (const method of ['GET', ...Array(10).fill('POST')]) {
      const reply = await fetch(`${gateway.url}/mcp/me`, { method })
      expect(reply.status).toBe(401)
      expect(reply.headers.get('www-authenticate')).toBe(
        `Bearer resource_metadata="${gateway.url}/.well-known/oauth-protected-resource/mcp/me", scope="read"`,
      )
    }
    expect((await gateway.call('get_file_contents', POEM)).text).toContain('better')
  })

  test("nothing is found for the keys' addresses", async () => {
    const { url } = await useSignIn(WITH_KEYS)
    for (const path of [
      'oauth-protected-resource',
      'oauth-protected-resource/mcp',
      'oauth-authorization-server',
      'openid-configuration',
    ])
      expect((await fetch(`${url}/.well-known/${path}`)).status).toBe(404)
    expect((await fetch(`${url}/mcp`, { method: 'POST' })).headers.get('www-authenticate')).toBe('Bearer')
  })

  test('with sign-in off, none of its routes is there', async () => {
    const { url } = await useGateway(mirroredEnv())
    for (const path of ['/mcp/me', '/oauth/authorize', '/.well-known/oauth-protected-resource/mcp/me'])
      expect((await fetch(url + path)).status).toBe(404)
  })

  test.each(['/.well-known/oauth-authorization-server/oauth', '/oauth/register', '/oauth/token'])(
    'any page may call %s, without cookies',
    async (path) => {
      const { url } = await useSignIn()
      const headers = { origin: 'http://localhost:6274', 'access-control-request-method': 'POST' }
      const reply = await fetch(url + path, { method: 'OPTIONS', headers })
      expect(reply.headers.get('access-control-allow-origin')).toBe(headers.origin)
      expect(reply.headers.has('access-control-allow-credentials')).toBe(false)
    },
  )

  test('a key is no token, and a token is no key', async () => {
    const gateway = await useSignIn(WITH_KEYS)
    const connector = await Connector.signedIn(gateway, await addPerson())
    for (const token of [KEY, sample.token, connector.tokens.refresh_token])
      expect(await connector.status({ token })).toBe(401)
    const headers = { authorization: `Bearer ${connector.tokens.access_token}` }
    expect((await fetch(`${gateway.url}/metrics`, { headers })).status).toBe(401)
    expect(
      (await fetch(`${gateway.url}/mcp/me?access_token=${connector.tokens.access_token}`, { method: 'POST' })).status,
    ).toBe(401)
  })
})

describe('redirects', () => {
  const CURSOR = 'cursor://anysphere.cursor-mcp/oauth/callback'

  test('registration drops those that are not acceptable, and keeps the rest', async () => {
    const { connector } = await registered({ OAUTH_REDIRECT_URIS: 'editor://back' })
    const good = [CURSOR, 'https://new.example/cb', 'http://localhost:8787/callback', 'editor://back']
    const bad = [
      'javascript:alert(1)',
      'http://example.org/cb',
      'https://a.example/#x',
      'https://u@a.example/',
      'https://a.example\\@b.example/',
      'other://x',
      5,
    ]
    expect(
      (await connector.register({ redirect_uris: [...bad, ...good], grant_types: ['odd'] })).body.redirect_uris,
    ).toEqual(good)
    expect(await connector.register({ redirect_uris: bad })).toMatchObject({
      status: 400,
      body: { error: 'invalid_redirect_uri' },
    })
  })

  test.each([
    ['http://localhost/callback', 'http://localhost:51234/callback', 200],
    ['http://127.0.0.1:33418/', 'http://127.0.0.1:5', 200],
    ['http://localhost/callback', 'http://localhost:5/other', 400],
    ['http://localhost/callback', 'http://localhost:5@evil.example/callback', 400],
    ['http://localhost/callback', 'http://localhost.evil.example/callback', 400],
    ['https://a.example/cb', 'https://a.example:444/cb', 400],
    ['https://a.example/cb', 'https://a.example/cb/../x', 400],
    ['https://a.example/cb', 'https://a.example/cb?x=1', 400],
  ])('with %s registered, %s gives %d and no redirect', async (known, redirect_uri, status) => {
    const { connector } = await registered({}, {}, { redirect_uris: [known] })
    expect(await connector.browser.open(connector.authorizeUrl({ redirect_uri }))).toMatchObject({
      status,
      next: undefined,
    })
  })

  test.each([
    [{ code_challenge: undefined }, 'invalid_request'],
    [{ code_challenge_method: 'plain' }, 'invalid_request'],
    [{ code_challenge_method: undefined }, 'invalid_request'],
    [{ response_type: 'token' }, 'unsupported_response_type'],
    [{ resource: 'https://other.example/mcp/me' }, 'invalid_target'],
  ])('%j is sent back as %s, with the state and the issuer', async (changes, error) => {
    const { connector, gateway } = await registered()
    const { next } = await connector.browser.open(connector.authorizeUrl(changes))
    expect(Object.fromEntries(next.searchParams)).toMatchObject({ error, state: 'a b&c', iss: `${gateway.url}/oauth` })
  })

  test('a bad request does not send the browser to a web address that anybody could register', async () => {
    const { connector } = await registered({}, {}, { redirect_uris: ['https://a.example/cb'] })
    const page = await connector.browser.open(
      connector.authorizeUrl({ redirect_uri: 'https://a.example/cb', response_type: 'x' }),
    )
    expect(page).toMatchObject({
      status: 400,
      next: undefined,
      html: expect.stringContaining('href="https://a.example/cb?error='),
    })
  })

  test.each(['', '/', '/mcp/me', '/mcp/me/', '/mcp/me?x=1'])(
    'our own address with %j is our resource',
    async (path) => {
      const { connector, gateway } = await registered()
      expect((await connector.browser.open(connector.authorizeUrl({ resource: gateway.url + path }))).status).toBe(200)
    },
  )
})

describe('consent', () => {
  test('is asked for every time, on a page that cannot be framed and does not hinder a pop-up', async () => {
    const gateway = await useSignIn()
    const connector = await Connector.signedIn(gateway, await addPerson())
    const { status, headers, html } = await connector.browser.open(connector.authorizeUrl())
    expect(status).toBe(200)
    for (const text of ['Test client', REDIRECT, 'read:repository', 'Any program on this computer'])
      expect(html).toContain(text)
    expect(headers.get('content-security-policy')).toMatch(/^(?!.*form-action).*frame-ancestors 'none'/)
    expect(headers.has('cross-origin-opener-policy')).toBe(false)
  })

  test('cannot be given from another browser, from another site, or late', async () => {
    const [{ connector }, skip] = [await registered(), skippingDate()]
    const { browser } = connector
    const { action, fields } = browser.formIn(await browser.open(connector.authorizeUrl()), /consent/)
    const approval = { ...fields, decision: 'approve' }
    const victim = new FormBrowser()
    expect((await victim.open(action, approval)).status).toBe(400)
    await victim.open(connector.authorizeUrl())
    expect((await victim.open(action, approval)).status).toBe(400)
    expect((await browser.open(action, approval, { origin: 'https://claude.ai' })).status).toBe(403)
    expect((await browser.open(action, approval)).status).toBe(303)
    skip(601_000)
    expect((await browser.open(action, approval)).status).toBe(400)
  })

  test("Gitea's answer counts only in the browser that consented, and only once", async () => {
    const [{ connector, gateway }, user] = [await registered(), await addPerson()]
    const toGitea = await connector.authorize(user, { stopAt: sample.url })
    const victim = new FormBrowser()
    const { next } = await victim.walk(toGitea.next, gateway.url, answersOf(user))
    expect(await victim.open(next)).toMatchObject({ status: 400, next: undefined })
    const cookies = new Map(connector.browser.cookies)
    expect((await connector.browser.open(next)).next.searchParams.has('code')).toBe(true)
    connector.browser.cookies = cookies
    expect((await connector.browser.open(next)).status).toBe(400)
  })

  test.each([{ decision: 'deny' }, { granted: 'false' }])('%j tells the client', async (choice) => {
    const { connector } = await registered()
    const { next } = await connector.authorize(await addPerson(), choice)
    expect([...next.searchParams.keys()]).toEqual(['error', 'state', 'iss'])
    expect(next.searchParams.get('error')).toBe('access_denied')
  })

  test('over HTTPS, its cookies belong to the host alone', async () => {
    const { connector } = await registered({}, { publicUrl: 'https://mcp.example.org/aegis' })
    const { headers } = await connector.browser.open(connector.authorizeUrl())
    expect(headers.get('set-cookie')).toMatch(
      /^__Host-aegis-consent=[\w-]+; Max-Age=600; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
    )
  })
})

describe('who is let in', () => {
  test("a client's scopes never reach Gitea", async () => {
    const { connector } = await registered()
    const { next } = await connector.authorize('', {
      changes: { scope: 'openid offline_access write:repository' },
      stopAt: sample.url,
    })
    expect(next.searchParams.get('scope')).toBe('read:repository read:issue read:user read:organization')
  })

  test.each(['offline_access', 'read:user'])('an earlier grant of %s is refused until it is revoked', async (scope) => {
    const [{ connector, gateway }, user] = [await registered(), await addPerson()]
    const { next } = await connector.authorize(user, { stopAt: sample.url })
    next.searchParams.set('scope', scope)
    await connector.browser.walk(next, gateway.url, answersOf(user))
    expect(await connector.authorize(user)).toMatchObject({
      status: 403,
      html: expect.stringContaining('revoke it there'),
    })
    expect(gateway.entries().at(-1)).toMatchObject({ reason: 'sign_in_refused', details: { cause: 'wrong_scopes' } })
    await revokeInGitea(connector.browser)
    expect((await connector.redeem(await connector.code(user))).status).toBe(200)
  })

  test('nobody, on a server that ignores scopes', async () => {
    const proxy = await startProxy()
    proxy.fault = when(/notifications/, answer(200, { new: 0 }))
    const { connector } = await registered({}, { giteaUrl: proxy.url })
    expect(await connector.authorize(await addPerson())).toMatchObject({
      status: 403,
      html: expect.stringContaining('1.23'),
    })
  })

  test('with OAUTH_ALLOWED_ORGS, members, until they leave', async () => {
    const [{ owner }, member, stranger] = [await addOrganisation(sample), await addPerson(), await addPerson()]
    const team = await admin.api('POST', `/orgs/${owner}/teams`, {
      name: 't',
      permission: 'read',
      units: ['repo.code'],
    })
    await admin.api('PUT', `/teams/${team.id}/members/${member}`, {})
    const { connector, gateway } = await registered({ OAUTH_ALLOWED_ORGS: `other,${owner.toUpperCase()}` })
    expect((await connector.authorize(stranger)).status).toBe(403)
    const signedIn = await Connector.signedIn(gateway, member)
    expect((await signedIn.refresh()).status).toBe(200)
    await admin.api('DELETE', `/teams/${team.id}/members/${member}`)
    expect((await signedIn.refresh()).body.error).toBe('invalid_grant')
    expect(await signedIn.status()).toBe(401)
  })
})

describe('a stranger', () => {
  test.each(['register', 'token', 'revoke', 'consent'])('cannot send much to %s', async (endpoint) => {
    const { url } = await useSignIn()
    expect((await fetch(`${url}/oauth/${endpoint}`, { method: 'POST', body: 'x'.repeat(17_000) })).status).toBe(413)
  })

  test.each([
    ['GET', '/oauth/authorize', 120],
    ['GET', '/oauth/callback', 120],
    ['POST', '/oauth/consent', 120],
    ['POST', '/oauth/register', 600],
    ['POST', '/mcp/me', 600],
  ])('cannot %s %s over %d times a minute, and does not stop who is signed in', async (method, path, limit) => {
    const gateway = await useSignIn()
    const connector = await Connector.signedIn(gateway, await addPerson())
    let reply
    for (let sent = 0; sent <= limit; sent += 1) {
      reply = await fetch(gateway.url + path, { method })
      await reply.text()
    }
    expect(reply.status).toBe(429)
    expect(await connector.status()).toBe(200)
  })
})
