import type { AuditEntry } from '../audit/entry.js'
import type { AuditLog } from '../audit/log.js'
import { ExternalServiceError } from '../core/errors.js'
import type { NotAdmittedError } from './admission.js'

export type EndCause =
  | 'signed_out'
  | 'revoked_by_operator'
  | 'grant_ended'
  | 'refresh_token_reused'
  | 'code_reused'
  | NotAdmittedError['reason']

export interface Who {
  readonly id: number
  readonly login: string | undefined
  readonly client?: string
  readonly clientIp?: string
}

/** Writes what happens to sign-ins into the audit log. */
export class SignInEvents {
  readonly #audit: AuditLog

  constructor(audit: AuditLog) {
    this.#audit = audit
  }

  /** Like a call, a sign-in that cannot be recorded does not take place. */
  async signedIn(who: Who, details: AuditEntry['details']): Promise<void> {
    if (!(await this.#append('signed_in', who, details)))
      throw new ExternalServiceError('The audit log cannot be written.')
  }

  refused(who: Who, cause: NotAdmittedError['reason']): Promise<boolean> {
    return this.#append('sign_in_refused', who, { cause })
  }

  ended(who: Who, cause: EndCause): Promise<boolean> {
    return this.#append(cause.endsWith('_reused') ? cause : 'sign_in_ended', who, { cause })
  }

  cleared(): Promise<boolean> {
    return this.#audit.append({ event: 'security_event', reason: 'sign_ins_cleared' })
  }

  #append(reason: string, { id, login, client, clientIp }: Who, details: AuditEntry['details']): Promise<boolean> {
    return this.#audit.append({
      event: 'security_event',
      reason,
      client_ip: clientIp,
      user: login,
      user_id: id,
      client,
      details,
    })
  }
}
