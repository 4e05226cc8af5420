import { createHash, randomBytes, randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { inject, onTestFinished, vi } from 'vitest'
import { FormBrowser } from './form-browser.js'
import { readResult, useGateway } from './gateway.js'
import { giteaAdmin, PASSWORD } from './gitea-admin.js'
import { freePort, scratch } from './scratch.js'

/** Nothing listens there: a test reads the redirect, and never follows it. */
export const REDIRECT = 'http://127.0.0.1:1/callback'

const admin = () => giteaAdmin(inject('sample'))

/** A new user of Gitea, who may read the given repositories. */
export async function addPerson(...readable) {
  const username = `p${randomUUID().slice(0, 8)}`
  await admin().api('POST', '/admin/users', {
    username,
    email: `${username}@example.org`,
    password: PASSWORD,
    must_change_password: false,
  })
  for (const fullName of readable)
    await admin().api('PUT', `/repos/${fullName}/collaborators/${username}`, { permission: 'read' })
  return username
}

/** Settings for sign-in alone, with a new application in Gitea. */
export async function signInEnv({ publicUrl, giteaUrl = inject('sample').url } = {}) {
  const port = await freePort()
  const url = publicUrl ?? `http://127.0.0.1:${port}`
  const application = await admin().api('POST', '/user/applications/oauth2', {
    name: randomUUID(),
    redirect_uris: [`${url}/oauth/callback`],
    confidential_client: true,
  })
  return {
    GITEA_URL: giteaUrl,
    GITEA_PUBLIC_URL: inject('sample').url,
    MCP_API_KEYS: '',
    MCP_PORT: String(port),
    PUBLIC_URL: url,
    OAUTH_CLIENT_ID: application.client_id,
    OAUTH_CLIENT_SECRET: application.client_secret,
    OAUTH_STORE_KEY: randomBytes(32).toString('hex'),
    OAUTH_STORE_PATH: join(scratch(), 'sign-ins.db'),
    // No test may reach the real ones.
    OAUTH_METADATA_HOSTS: 'none',
  }
}

export async function useSignIn(settings, options) {
  const env = { ...(await signInEnv(options)), ...settings }
  return { ...(await useGateway(env)), env }
}

export const answersOf = (user, { decision = 'approve', granted = 'true' } = {}) => [
  [/oauth\/consent$/, { decision }],
  [/user\/login$/, { user_name: user, password: PASSWORD }],
  [/oauth\/grant$/, { granted }],
]

/** As the person would, under Settings > Applications. The browser must be signed in to Gitea. */
export async function revokeInGitea(browser) {
  const { url } = inject('sample')
  const { html } = await browser.open(`${url}/user/settings/applications`)
  const [path] = /\/user\/settings\/applications\/oauth2\/\d+\/revoke\/\d+/.exec(html)
  await browser.open(url + path, { _csrf: /name="_csrf" value="([^"]*)"/.exec(html)?.[1] ?? '' })
}

/** Returns a function that moves this process's date ahead. */
export function skippingDate() {
  const now = Date.now
  let skipped = 0
  const spy = vi.spyOn(Date, 'now').mockImplementation(() => now() + skipped)
  onTestFinished(() => spy.mockRestore())
  return (milliseconds) => {
    skipped += milliseconds
  }
}

const defined = (fields) => new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== undefined))

/** An OAuth client of the gateway at `url`, whose every step a test can bend. */
export class Connector {
  verifier = randomBytes(32).toString('base64url')
  browser = new FormBrowser()
  redirect = REDIRECT

  constructor({ url }, id) {
    this.url = url
    this.id = id
  }

  static async signedIn(gateway, user, metadata) {
    const connector = new Connector(gateway)
    await connector.register(metadata)
    const { body } = await connector.redeem(await connector.code(user))
    if (!body.access_token) throw new Error(JSON.stringify(body))
    return connector
  }

  async register(metadata) {
    const body = JSON.stringify({ client_name: 'Test client', redirect_uris: [REDIRECT], ...metadata })
    const reply = await replyOf(fetch(`${this.url}/oauth/register`, { method: 'POST', body }))
    this.id = reply.body.client_id
    return reply
  }

  authorizeUrl(changes) {
    const code_challenge = createHash('sha256').update(this.verifier).digest('base64url')
    const fields = {
      client_id: this.id,
      redirect_uri: this.redirect,
      response_type: 'code',
      state: 'a b&c',
      code_challenge,
      code_challenge_method: 'S256',
    }
    return `${this.url}/oauth/authorize?${defined({ ...fields, ...changes })}`
  }

  authorize(user, { changes, stopAt = this.redirect, ...choices } = {}) {
    return this.browser.walk(this.authorizeUrl(changes), stopAt, answersOf(user, choices))
  }

  async code(user, options) {
    const page = await this.authorize(user, options)
    return (
      page.next?.searchParams.get('code') ??
      Promise.reject(new Error(`${page.status} at ${page.url}: ${page.html.slice(-500)}`))
    )
  }

  async post(endpoint, fields, url = this.url) {
    const reply = await replyOf(
      fetch(`${url}/oauth/${endpoint}`, { method: 'POST', body: defined({ client_id: this.id, ...fields }) }),
    )
    if (reply.body.access_token) this.tokens = reply.body
    return reply
  }

  redeem(code, changes) {
    return this.post('token', {
      grant_type: 'authorization_code',
      code,
      code_verifier: this.verifier,
      redirect_uri: this.redirect,
      ...changes,
    })
  }

  refresh(changes, url) {
    return this.post(
      'token',
      { grant_type: 'refresh_token', refresh_token: this.tokens.refresh_token, ...changes },
      url,
    )
  }

  send(name, args, { token = this.tokens.access_token, url = this.url } = {}) {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name, arguments: args } })
    return replyOf(fetch(`${url}/mcp/me`, { method: 'POST', body, headers: { authorization: `Bearer ${token}` } }))
  }

  async call(name, args, options) {
    const { status, body } = await this.send(name, args, options)
    return status === 200
      ? readResult(body.result)
      : Promise.reject(new Error(`HTTP ${status}: ${JSON.stringify(body)}`))
  }

  async status(options) {
    return (await this.send('list_repositories', {}, options)).status
  }
}

async function replyOf(request) {
  const reply = await request
  return { status: reply.status, headers: reply.headers, body: await reply.json() }
}

/** What the official clients need. It signs `user` in where they would open a browser, and keeps the address it ends at. */
export function providerFor(user, extra) {
  const kept = {}
  return {
    kept,
    redirectUrl: REDIRECT,
    clientMetadata: {
      client_name: 'Official client',
      redirect_uris: [REDIRECT],
      grant_types: ['authorization_code', 'refresh_token'],
      token_endpoint_auth_method: 'client_secret_post',
    },
    clientInformation: () => kept.client,
    saveClientInformation: (client) => Object.assign(kept, { client }),
    tokens: () => kept.tokens,
    saveTokens: (tokens) => Object.assign(kept, { tokens }),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: (verifier) => Object.assign(kept, { verifier }),
    async redirectToAuthorization(url) {
      kept.back = (await new FormBrowser().walk(url, REDIRECT, answersOf(user))).next
    },
    ...extra,
  }
}
