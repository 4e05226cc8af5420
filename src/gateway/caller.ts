import type { Identity } from '../core/identity.js'
import type { Scope } from '../core/scope.js'

export type Transport = 'rest' | 'sse' | 'http' | 'stdio'

export interface Caller {
  readonly identity: Identity
  /** The key's name or fingerprint; `null` where none is needed. */
  readonly key: string | null
  readonly scope: Scope
  readonly clientIp: string | null
  readonly transport: Transport
}
