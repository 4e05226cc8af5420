import type { AuditEntry } from '../audit/entry.js'
import type { Identity } from '../core/identity.js'
import type { Scope } from '../core/scope.js'

export type Transport = 'rest' | 'sse' | 'http' | 'stdio'

export interface Caller {
  readonly identity: Identity
  /** The key's name or fingerprint; `null` where none is needed. */
  readonly key: string | null
  /** Set for somebody who signed in. */
  readonly person?: Required<Pick<AuditEntry, 'user' | 'user_id' | 'client'>>
  readonly scope: Scope
  readonly clientIp: string | null
  readonly transport: Transport
}

/** Tells callers apart. No key's name holds a space. `null` where neither a key nor a sign-in is needed. */
export function callerId({ key, person }: Caller): string | null {
  return person ? `person ${person.user_id}` : key
}
