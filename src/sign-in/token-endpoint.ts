import { TokenRejectedError } from '../clients/gitea-replies.js'
import { fallBackTo } from '../core/errors.js'
import { SCOPE, type SignInAddresses } from './addresses.js'
import { type Admission, NotAdmittedError } from './admission.js'
import type { Client } from './clients/client.js'
import type { Clients } from './clients/clients.js'
import { useCode } from './codes.js'
import { OAuthError, parameter, requiredParameter } from './errors.js'
import type { EndCause, SignInEvents } from './events.js'
import type { People, Person } from './people.js'
import { isSameSecret, sha256 } from './sealer.js'
import type { SignIns } from './sign-ins.js'
import type { SignInStore } from './store/store.js'
import type { Tokens } from './tokens.js'

export interface TokenEndpointDeps {
  readonly addresses: SignInAddresses
  readonly clients: Clients
  readonly admission: Admission
  readonly people: People
  readonly signIns: SignIns
  readonly tokens: Tokens
  readonly store: SignInStore
  readonly events: SignInEvents
  readonly accessTokenMs: number
  /** Called so that this replica does not go on by what it remembers. */
  readonly onEnded: () => void
}

export interface TokenRequest {
  readonly form: URLSearchParams
  readonly basicUser: string | undefined
  readonly clientIp: string
}

const invalidGrant = (): OAuthError =>
  new OAuthError('invalid_grant', 'The grant has expired, or was used or revoked. Sign in again.')

/** Gives out tokens, and takes them back. An outage is an `ExternalServiceError`, and uses no refresh token up. */
export class TokenEndpoint {
  readonly #deps: TokenEndpointDeps

  constructor(deps: TokenEndpointDeps) {
    this.#deps = deps
  }

  async grant({ form, basicUser, clientIp }: TokenRequest): Promise<object> {
    const type = requiredParameter(form, 'grant_type')
    if (type !== 'authorization_code' && type !== 'refresh_token')
      throw new OAuthError('unsupported_grant_type', 'grant_type takes authorization_code or refresh_token.')
    const client = await this.#deps.clients.authenticate(form, basicUser)
    this.#deps.addresses.requireOwnResource(form)
    return type === 'refresh_token' ? this.#refresh(form, client, clientIp) : this.#redeem(form, client, clientIp)
  }

  /** RFC 7009. Either token ends the whole sign-in, and an unknown one is no error. */
  async revoke({ form, basicUser, clientIp }: TokenRequest): Promise<void> {
    const { clients, tokens, signIns } = this.#deps
    const client = await clients.authenticate(form, basicUser)
    const token = requiredParameter(form, 'token')
    const id = (tokens.read('refresh', token) ?? tokens.read('access', token))?.signInId
    if (id && (await signIns.find(id))?.signIn.client === sha256(client.id)) await this.#end(id, 'signed_out', clientIp)
  }

  async #redeem(form: URLSearchParams, client: Client, clientIp: string): Promise<object> {
    const { store, people, signIns, clients, events } = this.#deps
    const [code, verifier] = [requiredParameter(form, 'code'), requiredParameter(form, 'code_verifier')]
    const redirectUri = parameter(form, 'redirect_uri')
    const granted = await useCode(store, code)
    const isProven =
      granted?.client === sha256(client.id) &&
      /^[\w.~-]{43,128}$/.test(verifier) &&
      isSameSecret(sha256(verifier), granted.challenge)
    if (!isProven || (redirectUri ?? granted.redirectUri) !== granted.redirectUri) throw invalidGrant()
    const { signInId, userId, epoch } = granted
    // Only who can prove the code's challenge ends the sign-in, or anybody who saw the code could.
    if (granted.isUsed) await this.#end(signInId, 'code_reused', clientIp)
    const person = await people.find(userId)
    if (granted.isUsed || person?.epoch !== epoch) throw invalidGrant()
    await clients.noteSignedIn(client)
    const details = { returns_to: new URL(granted.redirectUri).host, ...(client.vouchedBy && { document: client.id }) }
    await events.signedIn({ ...person, client: client.name, clientIp }, details)
    await signIns.add(signInId, { userId, epoch, client: granted.client, clientName: client.name })
    return this.#tokensFor(signInId, 0)
  }

  async #refresh(form: URLSearchParams, client: Client, clientIp: string): Promise<object> {
    const { tokens, signIns } = this.#deps
    const claims = tokens.read('refresh', requiredParameter(form, 'refresh_token'))
    const found = claims && (await signIns.find(claims.signInId))
    if (!claims || found?.signIn.client !== sha256(client.id)) throw invalidGrant()
    const { signInId, number } = claims
    // Its successor has been used, so two parties hold this sign-in. That is judged on arrival, since a request may be overtaken.
    if (found.signIn.generation > number + 1) {
      await this.#end(signInId, 'refresh_token_reused', clientIp)
      throw invalidGrant()
    }
    try {
      if (!(await this.#isStillAdmitted(found.person))) throw invalidGrant()
    } catch (error) {
      if (!(error instanceof NotAdmittedError)) throw error
      await this.#end(signInId, error.reason, clientIp)
      throw invalidGrant()
    }
    const advanced = await signIns.advance(signInId, number)
    if (!advanced) throw invalidGrant()
    return this.#tokensFor(signInId, advanced.generation)
  }

  /** Gitea renews the tokens of a disabled account too, so only a request as that person tells. */
  async #isStillAdmitted(known: Person): Promise<boolean> {
    const { people, admission, onEnded } = this.#deps
    const admit = (person: Person): Promise<string> => admission.admit(person.id, person.tokens.access)
    let person = await people.withLiveToken(known)
    let login = person && (await admit(person).catch(fallBackTo(undefined, TokenRejectedError)))
    if (person && login === undefined) {
      person = await people.renew(person)
      login = person && (await admit(person))
    }
    if (login === undefined || person?.epoch !== known.epoch) {
      onEnded()
      return false
    }
    await people.rename(known.id, login)
    return true
  }

  async #end(signInId: string, cause: EndCause, clientIp: string): Promise<void> {
    const { signIns, people, events, onEnded } = this.#deps
    const ended = await signIns.end(signInId)
    if (!ended) return
    onEnded()
    const login = (await people.find(ended.userId))?.login
    await events.ended({ id: ended.userId, login, client: ended.clientName, clientIp }, cause)
  }

  #tokensFor(signInId: string, generation: number): object {
    const { tokens, accessTokenMs } = this.#deps
    return {
      access_token: tokens.make('access', { signInId, number: Date.now() + accessTokenMs }),
      token_type: 'Bearer',
      expires_in: Math.floor(accessTokenMs / 1000),
      refresh_token: tokens.make('refresh', { signInId, number: generation }),
      scope: SCOPE,
    }
  }
}
