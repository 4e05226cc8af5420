// Who may sign in, and stay signed in. Gitea is asked as that person.
import { z } from 'zod'
import { type GiteaClient, route } from '../clients/gitea.js'
import { GITEA_SCOPES } from '../clients/gitea-oauth.js'
import { AccountBlockedError, MissingScopeError } from '../clients/gitea-replies.js'
import { type Call, startCall } from '../core/call.js'
import { ExternalServiceError } from '../core/errors.js'
import { personIdentity } from '../core/identity.js'
import { eachItem } from '../sources/gitea/pages.js'
import { listOf } from '../sources/gitea/schemas.js'

/** The message is for the person, and the reason for the audit log. */
export class NotAdmittedError extends Error {
  readonly reason: 'wrong_scopes' | 'scopes_not_enforced' | 'not_in_organisation' | 'account_blocked'
  readonly login: string | undefined

  constructor(reason: NotAdmittedError['reason'], message: string, login?: string) {
    super(message)
    this.reason = reason
    this.login = login
  }
}

/** Clients wait 10 s for a token. */
const DEADLINE_MS = 8000

const user = z.object({ id: z.number(), login: z.string() })
const organisations = listOf(z.object({ username: z.string() }))

/** An earlier grant's scopes win over those that were asked for, and most other sets give write access. */
export function requireOwnScopes(scopes: readonly string[]): void {
  if ([...new Set(scopes)].sort().join() === [...GITEA_SCOPES].sort().join()) return
  throw new NotAdmittedError(
    'wrong_scopes',
    'You once gave this application other rights than it asks for. In Gitea, open Settings > Applications, revoke it there, and sign in again.',
  )
}

export class Admission {
  readonly #gitea: GiteaClient
  readonly #allowedOrganisations: readonly string[] | undefined

  constructor(gitea: GiteaClient, allowedOrganisations: readonly string[] | undefined) {
    this.#gitea = gitea
    this.#allowedOrganisations = allowedOrganisations
  }

  /** Returns the person's name as it is now. */
  admit(userId: number, token: string): Promise<string> {
    return this.#as(userId, token, async (call) => {
      const found = await this.#gitea.json(route`api/v1/user`, user, call)
      if (found?.id !== userId) throw new ExternalServiceError('Gitea did not say whose token it gave out.')
      if (await this.#isMember(call)) return found.login
      throw new NotAdmittedError(
        'not_in_organisation',
        'This gateway is only for the members of certain organisations, and your account is in none of them.',
        found.login,
      )
    })
  }

  /** Gitea before 1.23 takes scopes and ignores them. A route outside ours shows that, whatever the server is called. */
  requireNarrowToken(userId: number, token: string): Promise<void> {
    return this.#as(userId, token, async (call) => {
      try {
        await this.#gitea.json(route`api/v1/notifications/new`, z.unknown(), call)
      } catch (error) {
        if (error instanceof MissingScopeError) return
        throw error
      }
      throw new NotAdmittedError(
        'scopes_not_enforced',
        'This server cannot limit a sign-in to reading, so none is offered. That takes Gitea 1.23 or newer.',
      )
    })
  }

  async #isMember(call: Call): Promise<boolean> {
    const allowed = this.#allowedOrganisations
    if (!allowed) return true
    const notFound = (): Error => new ExternalServiceError("Gitea did not list the person's organisations.")
    for await (const { username } of eachItem(this.#gitea, route`api/v1/user/orgs`, organisations, call, notFound))
      if (allowed.includes(username.toLowerCase())) return true
    return false
  }

  async #as<T>(userId: number, token: string, work: (call: Call) => Promise<T>): Promise<T> {
    const signal = AbortSignal.timeout(DEADLINE_MS)
    try {
      return await work(startCall(personIdentity(userId, token), signal))
    } catch (error) {
      if (error instanceof AccountBlockedError) throw new NotAdmittedError('account_blocked', error.message)
      throw signal.aborted ? new ExternalServiceError('Gitea did not answer in time.') : error
    }
  }
}
