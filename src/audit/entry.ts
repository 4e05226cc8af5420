export const AUDIT_FORMAT_VERSION = 1

/** An entry before it gets its time stamp and its chain fields. The manual describes the fields. */
export interface AuditEntry {
  readonly event: 'tool_invocation' | 'access_denied' | 'security_event'
  readonly correlation_id?: string
  readonly tool?: string | null
  readonly owner?: string | null
  readonly repo?: string | null
  readonly path?: string | null
  readonly result?: 'pending' | 'success' | 'error'
  readonly client_ip?: string | null
  readonly key?: string | null
  /** The person who signed in, by their name and id in Gitea, and what their client calls itself. */
  readonly user?: string
  readonly user_id?: number
  readonly client?: string
  readonly transport?: string
  readonly arguments?: Readonly<Record<string, string | number | boolean>>
  readonly commit?: string
  readonly duration_ms?: number
  readonly served?: readonly { readonly repository: string; readonly paths: readonly string[] }[]
  readonly masked_secrets?: number
  readonly gitea_requests?: readonly string[]
  readonly gitea_request_count?: number
  readonly error?: string
  readonly error_kind?: string
  readonly reason?: string
  /** How many identical events this entry stands for. */
  readonly count?: number
  readonly details?: Readonly<Record<string, string | number | boolean>>
}

/** No line of the log is longer, so that a reader needs no more memory than this. */
export const MAX_LINE_BYTES = 16 * 1024 * 1024

/** A line as read back. It may come from another program, or from a forger, so no field can be relied on. */
export type Fields = Readonly<Record<string, unknown>>

export function asFields(value: unknown): Fields | undefined {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Fields) : undefined
}

export function parseFields(line: Buffer): Fields | undefined {
  try {
    return asFields(JSON.parse(line.toString()))
  } catch {
    return undefined
  }
}
