import { z } from 'zod'
import { withDeadline } from '../core/abort.js'
import { ExternalServiceError } from '../core/errors.js'
import { Semaphore } from '../core/pacing.js'
import type { GiteaSettings } from '../core/settings/settings.js'
import type { SignInSettings } from '../core/settings/sign-in.js'
import { notFromGitea, parseJson } from './gitea-replies.js'
import { TRY_AGAIN, Upstream, type UpstreamReply } from './upstream.js'

/** No client's wish ever gets in here: a single scope that Gitea does not know gives the token write access. */
export const GITEA_SCOPES = ['read:repository', 'read:issue', 'read:user', 'read:organization'] as const

export interface GiteaTokens {
  readonly access: string
  readonly refresh: string
  /** When to get a new access token, and when it ends. */
  readonly renewAt: number
  readonly expiresAt: number
  /** The number of the person's grant, which is new after a revocation. */
  readonly grant: number
  /** With `INVALIDATE_REFRESH_TOKENS`, only a grant's highest count is valid. Otherwise it is 0. */
  readonly count: number
}

/** The operator has to mend this, so it must not sign anybody out. */
export class ApplicationRejectedError extends ExternalServiceError {
  constructor() {
    super('Gitea rejects OAUTH_CLIENT_ID or OAUTH_CLIENT_SECRET.', "The gateway's operator needs to check them.")
  }
}

/** Long, since giving up on a refresh can lose the only valid token. Callers stop waiting sooner. */
export const REFRESH_TIMEOUT_MS = 60_000
const SIGN_IN_TIMEOUT_MS = 10_000
/** Each makes Gitea hash the application's secret, and strangers can cause them. */
const SIGN_INS_AT_ONCE = 2
const MAX_REPLY_BYTES = 100_000
/** A clone that a call starts goes on with that call's token. */
const RENEW_EARLY_MS = 600_000

const issued = z.object({ access_token: z.string(), refresh_token: z.string(), expires_in: z.number().positive() })
const refused = z.object({ error: z.string(), error_description: z.string().default('') })
const claims = z.object({ gnt: z.number(), cnt: z.number().default(0) })
const introspected = z.object({ active: z.boolean(), scope: z.string().default(''), sub: z.string().optional() })

/** The gateway as a confidential OAuth client of Gitea. No request is repeated, since it may use a token up. */
export class GiteaOAuth {
  readonly #gitea: GiteaSettings
  readonly #settings: SignInSettings
  readonly #redirectUri: string
  readonly #upstream = new Upstream({ name: 'Gitea', timeoutMs: REFRESH_TIMEOUT_MS, retries: false })
  readonly #signIns = new Semaphore(SIGN_INS_AT_ONCE)

  constructor(gitea: GiteaSettings, settings: SignInSettings, redirectUri: string) {
    this.#gitea = gitea
    this.#settings = settings
    this.#redirectUri = redirectUri
  }

  /** Where browsers reach Gitea. */
  get publicUrl(): string {
    return this.#gitea.publicUrl ?? this.#gitea.url
  }

  authorizeUrl(state: string, challenge: string): string {
    const query = new URLSearchParams({
      client_id: this.#settings.clientId,
      redirect_uri: this.#redirectUri,
      response_type: 'code',
      scope: GITEA_SCOPES.join(' '),
      state,
      code_challenge: challenge,
      code_challenge_method: 'S256',
    })
    return `${this.publicUrl}/login/oauth/authorize?${query}`
  }

  /** `undefined` if Gitea refuses the code. */
  exchange(code: string, verifier: string): Promise<GiteaTokens | undefined> {
    const fields = { grant_type: 'authorization_code', code, code_verifier: verifier, redirect_uri: this.#redirectUri }
    const late = (): Error => new ExternalServiceError('Gitea did not answer in time.', TRY_AGAIN)
    const inTurn = (signal: AbortSignal): Promise<GiteaTokens | undefined> =>
      this.#signIns.run(signal, () => this.#requestTokens(fields))
    return withDeadline(new AbortController().signal, SIGN_IN_TIMEOUT_MS, late, inTurn)
  }

  /** `undefined` if Gitea refuses the token. */
  refresh(token: string): Promise<GiteaTokens | undefined> {
    return this.#requestTokens({ grant_type: 'refresh_token', refresh_token: token })
  }

  /** Only this shows a token's scopes, which an earlier grant may have set. `undefined` if it is not valid. */
  async introspect(token: string): Promise<{ userId: number; scopes: string[] } | undefined> {
    const { clientId, clientSecret } = this.#settings
    const reply = await this.#post(
      'introspect',
      { token },
      { authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}` },
    )
    if (reply.status === 401 && reply.body.includes('no valid authorization')) throw new ApplicationRejectedError()
    const found = introspected.safeParse(parseJson(reply.body)).data
    if (!found || (found.active && !/^\d+$/.test(found.sub ?? ''))) throw notFromGitea(reply)
    return found.active ? { userId: Number(found.sub), scopes: found.scope.split(' ').filter(Boolean) } : undefined
  }

  close(): Promise<void> {
    return this.#upstream.close()
  }

  async #requestTokens(fields: Record<string, string>): Promise<GiteaTokens | undefined> {
    const { clientId, clientSecret } = this.#settings
    const askedAt = Date.now()
    const reply = await this.#post('access_token', { ...fields, client_id: clientId, client_secret: clientSecret })
    const body = parseJson(reply.body)
    const refusal = reply.status === 400 ? refused.safeParse(body).data : undefined
    if (refusal?.error === 'invalid_client' || /client secret/.test(refusal?.error_description ?? ''))
      throw new ApplicationRejectedError()
    // Gitea uses the same code when its database cannot be written.
    if (refusal?.error_description.startsWith('cannot '))
      throw new ExternalServiceError('Gitea could not issue a token.', TRY_AGAIN)
    if (refusal?.error === 'invalid_grant' || refusal?.error === 'unauthorized_client') return undefined
    const tokens = reply.status === 200 ? issued.safeParse(body).data : undefined
    // The token comes straight from Gitea, so its signature adds nothing.
    const payload =
      tokens && claims.safeParse(parseJson(Buffer.from(tokens.refresh_token.split('.')[1] ?? '', 'base64url'))).data
    if (!tokens || !payload) throw notFromGitea(reply)
    const lifetimeMs = tokens.expires_in * 1000
    return {
      access: tokens.access_token,
      refresh: tokens.refresh_token,
      renewAt: askedAt + lifetimeMs - Math.min(RENEW_EARLY_MS, lifetimeMs / 2),
      expiresAt: askedAt + lifetimeMs,
      grant: payload.gnt,
      count: payload.cnt,
    }
  }

  #post(endpoint: string, fields: Record<string, string>, headers?: Record<string, string>): Promise<UpstreamReply> {
    return this.#upstream.get({
      url: new URL(`${this.#gitea.url}/login/oauth/${endpoint}`),
      headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
      body: Buffer.from(new URLSearchParams(fields).toString()),
      maxBytes: MAX_REPLY_BYTES,
      signal: new AbortController().signal,
    })
  }
}
