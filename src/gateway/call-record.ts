import { randomUUID } from 'node:crypto'
import type { AuditEntry } from '../audit/entry.js'
import type { Trace } from '../core/call.js'
import type { GatewayError } from '../core/errors.js'
import { clip } from '../core/text.js'
import type { Redactor } from '../redaction/redactor.js'
import type { Arguments } from '../tools/define-tool.js'
import type { Caller } from './caller.js'

const MAX_LOGGED_VALUE = 300
const MAX_LOGGED_REQUESTS = 50

/** The two audit entries of a call: one before it runs, and one for its outcome. */
export class CallRecord {
  readonly correlationId: string = randomUUID()
  readonly pending: AuditEntry
  readonly #redactor: Redactor
  readonly #startedAt = performance.now()

  constructor(tool: string | null, args: Arguments, caller: Caller, redactor: Redactor) {
    this.#redactor = redactor
    const logged = Object.fromEntries(Object.entries(args).map(([name, value]) => [name, this.#loggable(value)]))
    const text = (name: string): string | null => (name in logged ? String(logged[name]) : null)
    this.pending = {
      event: 'tool_invocation',
      correlation_id: this.correlationId,
      tool: tool && this.#text(tool),
      owner: text('owner'),
      repo: text('repo'),
      path: text('filepath') ?? text('path'),
      result: 'pending',
      client_ip: caller.clientIp,
      key: caller.key,
      ...caller.person,
      transport: caller.transport,
      arguments: logged,
    }
  }

  success(trace: Trace): AuditEntry {
    const served = [...trace.served].map(([repository, paths]) => ({
      repository,
      paths: [...paths].map((path) => this.#redactor.redact(path).text),
    }))
    return { ...this.#outcome(trace), result: 'success', served, masked_secrets: trace.maskedSecrets }
  }

  failure(trace: Trace, error: GatewayError): AuditEntry {
    const outcome = { ...this.#outcome(trace), result: 'error', error_kind: error.kind } as const
    const message = this.#text(error.message)
    const reason = error.denial ?? (error.kind === 'access_denied' ? message : undefined)
    return reason ? { ...outcome, event: 'access_denied', reason } : { ...outcome, error: message }
  }

  #outcome({ commit, giteaRequests }: Trace): AuditEntry {
    return {
      ...this.pending,
      commit,
      duration_ms: Math.round((performance.now() - this.#startedAt) * 10) / 10,
      gitea_request_count: giteaRequests.length,
      gitea_requests: giteaRequests.slice(0, MAX_LOGGED_REQUESTS).map((request) => this.#text(request)),
    }
  }

  /** A nested value is only named, so that no caller can put a field of their own making into an entry. */
  #loggable(value: unknown): string | number | boolean {
    if (typeof value === 'number' || typeof value === 'boolean') return value
    if (typeof value === 'string') return this.#text(value)
    return Array.isArray(value) ? '(a list)' : '(an object)'
  }

  /** Redacts before it cuts, since half a secret would no longer be recognised. */
  #text(raw: string): string {
    return clip(this.#redactor.redact(raw).text, MAX_LOGGED_VALUE)
  }
}
