// The way of a person's browser: our consent, then Gitea's sign-in, then back to the client with a code.
import { z } from 'zod'
import type { GiteaOAuth } from '../clients/gitea-oauth.js'
import type { SignInAddresses } from './addresses.js'
import { type Admission, NotAdmittedError, requireOwnScopes } from './admission.js'
import { type Client, isLoopbackRedirect, mayReturnTo } from './clients/client.js'
import type { Clients } from './clients/clients.js'
import { issueCode } from './codes.js'
import { OAuthError, parameter, requiredParameter } from './errors.js'
import type { SignInEvents } from './events.js'
import type { People, Person } from './people.js'
import { isSameSecret, randomSecret, type Sealer, sha256 } from './sealer.js'
import type { BeforeStoring, RecordKind, SignInStore } from './store/store.js'
import { newSignInId } from './tokens.js'

export interface AuthorizationDeps {
  readonly addresses: SignInAddresses
  readonly clients: Clients
  readonly gitea: GiteaOAuth
  readonly admission: Admission
  readonly people: People
  readonly store: SignInStore
  readonly sealer: Sealer
  readonly events: SignInEvents
  readonly otherRedirects: readonly string[]
}

export type Step =
  | { readonly kind: 'consent'; readonly client: Client; readonly redirectUri: string; readonly ticket: string }
  /** `cookie` must come back with `state`. */
  | { readonly kind: 'gitea'; readonly url: string; readonly state: string; readonly cookie: string }
  | { readonly kind: 'client'; readonly url: string }
  /** The person should read why, and may then follow `url` to tell the client. */
  | { readonly kind: 'refusal'; readonly status: number; readonly message: string; readonly url: string }

export const STEP_MS = 600_000
const MAX_STATE_LENGTH = 4096
const TICKET_PURPOSE = 'consent'

const request = z.object({
  /** A hash of the client's id. */
  client: z.string(),
  clientName: z.string(),
  redirectUri: z.string(),
  state: z.string().optional(),
  challenge: z.string(),
})
type Request = z.output<typeof request>

/** `browser` is the hash of a cookie. */
const ticket = z.object({ request, browser: z.string(), expiresAt: z.number() })
const pending = z.object({ request, verifier: z.string() })
const PENDING: RecordKind<z.output<typeof pending>> = { name: 'pending', schema: pending, ttlMs: () => STEP_MS }

const startAgain = (): OAuthError =>
  new OAuthError(
    'invalid_request',
    'This sign-in has expired, or was begun in another browser. Start it again from your client, with cookies allowed.',
  )

/** Each step throws an `OAuthError` while it has no address that the client is known to own. */
export class Authorization {
  readonly #deps: AuthorizationDeps

  constructor(deps: AuthorizationDeps) {
    this.#deps = deps
  }

  /** The request is not stored: it travels in the consent form, sealed, and tied to the cookie `browser`. */
  async begin(query: URLSearchParams, browser: string, beforeStoring: BeforeStoring): Promise<Step> {
    const { clients, addresses, sealer, otherRedirects } = this.#deps
    const client = await clients.load(requiredParameter(query, 'client_id'), beforeStoring)
    const redirectUri =
      parameter(query, 'redirect_uri') ?? (client.redirects.length === 1 ? client.redirects[0] : undefined)
    if (redirectUri === undefined || !mayReturnTo(client, redirectUri, otherRedirects))
      throw new OAuthError('invalid_request', 'The client asks to return to an address that it has not registered.')
    const state = parameter(query, 'state')
    if (state !== undefined && (state.length > MAX_STATE_LENGTH || /[^ -~]/.test(state)))
      throw new OAuthError('invalid_request', `state may have ${MAX_STATE_LENGTH} printable ASCII characters.`)
    try {
      const challenge = challengeOf(query)
      addresses.requireOwnResource(query)
      const asked = { client: sha256(client.id), clientName: client.name, redirectUri, state, challenge }
      const sealed = await sealer.seal(TICKET_PURPOSE, {
        request: asked,
        browser: sha256(browser),
        expiresAt: Date.now() + STEP_MS,
      })
      return { kind: 'consent', client, redirectUri, ticket: sealed }
    } catch (error) {
      if (!(error instanceof OAuthError)) throw error
      const url = this.#returnUrl({ redirectUri, state }, { error: error.code, error_description: error.message })
      // Anybody can register a web address, so sending a browser there unasked would lend them ours (RFC 9700, 4.11.2).
      const isSafe =
        client.vouchedBy !== undefined || !redirectUri.startsWith('https:') || isLoopbackRedirect(redirectUri)
      return isSafe ? { kind: 'client', url } : { kind: 'refusal', status: 400, message: error.message, url }
    }
  }

  async decide(form: URLSearchParams, browser: string | undefined, beforeStoring: BeforeStoring): Promise<Step> {
    const { sealer, store, gitea } = this.#deps
    const opened = await sealer.open(TICKET_PURPOSE, requiredParameter(form, 'ticket'), ticket)
    if (
      !opened ||
      browser === undefined ||
      !isSameSecret(opened.browser, sha256(browser)) ||
      Date.now() > opened.expiresAt
    )
      throw startAgain()
    if (parameter(form, 'decision') !== 'approve') return this.#denied(opened.request)
    await beforeStoring()
    const [state, cookie, verifier] = [randomSecret(), randomSecret(), randomSecret()]
    // The cookie is part of the name, so another browser can neither use the state nor use it up.
    await store.add(PENDING, `${state} ${cookie}`, { request: opened.request, verifier })
    return { kind: 'gitea', url: gitea.authorizeUrl(state, sha256(verifier)), state, cookie }
  }

  async finish(query: URLSearchParams, cookie: string | undefined, clientIp: string): Promise<Step> {
    const { store } = this.#deps
    const found = cookie && (await store.take(PENDING, `${requiredParameter(query, 'state')} ${cookie}`))
    if (!found) throw startAgain()
    const { client, clientName, redirectUri, challenge } = found.request
    const giteaCode = parameter(query, 'code')
    if (giteaCode === undefined) return this.#denied(found.request)
    try {
      const { id: userId, epoch } = await this.#identify(giteaCode, found.verifier, clientName, clientIp)
      const code = await issueCode(store, { signInId: newSignInId(), userId, epoch, client, redirectUri, challenge })
      return { kind: 'client', url: this.#returnUrl(found.request, { code }) }
    } catch (error) {
      if (!(error instanceof NotAdmittedError)) throw error
      return {
        kind: 'refusal',
        status: 403,
        message: error.message,
        url: this.#returnUrl(found.request, { error: 'access_denied' }),
      }
    }
  }

  async #identify(code: string, verifier: string, client: string, clientIp: string): Promise<Person> {
    const { gitea, admission, people, events } = this.#deps
    const tokens = await gitea.exchange(code, verifier)
    const grant = tokens && (await gitea.introspect(tokens.access))
    if (!tokens || !grant)
      throw new OAuthError('invalid_request', 'Gitea did not confirm the sign-in. Start it again from your client.')
    const { userId } = grant
    // The exchange may have voided the refresh token of the person's other clients, whatever comes of this sign-in.
    await people.updateTokens(userId, tokens)
    try {
      requireOwnScopes(grant.scopes)
      await admission.requireNarrowToken(userId, tokens.access)
      return await people.save(userId, await admission.admit(userId, tokens.access), tokens)
    } catch (error) {
      if (error instanceof NotAdmittedError)
        await events.refused({ id: userId, login: error.login, client, clientIp }, error.reason)
      throw error
    }
  }

  #denied(asked: Request): Step {
    return { kind: 'client', url: this.#returnUrl(asked, { error: 'access_denied' }) }
  }

  #returnUrl({ redirectUri, state }: Pick<Request, 'redirectUri' | 'state'>, fields: Record<string, string>): string {
    const query = new URLSearchParams({
      ...fields,
      ...(state !== undefined && { state }),
      iss: this.#deps.addresses.issuer,
    })
    return `${redirectUri}${redirectUri.includes('?') ? '&' : '?'}${query}`
  }
}

function challengeOf(query: URLSearchParams): string {
  if (requiredParameter(query, 'response_type') !== 'code')
    throw new OAuthError('unsupported_response_type', 'response_type must be code.')
  const challenge = parameter(query, 'code_challenge') ?? ''
  if (parameter(query, 'code_challenge_method') === 'S256' && /^[\w-]{43}$/.test(challenge)) return challenge
  throw new OAuthError('invalid_request', 'PKCE with S256 is required.')
}
