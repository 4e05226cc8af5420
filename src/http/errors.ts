import { STATUS_CODES } from 'node:http'
import type { FastifyReply } from 'fastify'
import type { AuditEntry } from '../audit/entry.js'
import { errorCode } from '../core/errors.js'
import type { Caller } from '../gateway/caller.js'
import { MAX_MESSAGE_BYTES, rpcFailure, SERVER_ERROR } from '../mcp/json-rpc.js'

export type ReplyHeaders = Readonly<Record<string, string | number>>

interface HttpErrorOptions {
  readonly headers?: ReplyHeaders
  readonly retryAfterMs?: number
  readonly rpcCode?: number
  /** Goes to the audit log before the error is sent. Repeats are counted in one entry. */
  readonly denial?: AuditEntry
  /** The request may have been meant as a tool call, so it is audited as a failed one. */
  readonly isUnreadable?: boolean
}

/** A request that fails with an HTTP status. The message never quotes the request, whose URL may hold a key. */
export class HttpError extends Error {
  readonly status: number
  readonly options: HttpErrorOptions & { readonly rpcCode: number }

  constructor(status: number, message: string, options: HttpErrorOptions = {}) {
    super(message)
    this.status = status
    this.options = { rpcCode: SERVER_ERROR, ...options }
  }
}

export function accessDenied(reason: string, clientIp: string | null, key?: string | null): AuditEntry {
  return { event: 'access_denied', result: 'error', client_ip: clientIp, reason, key }
}

export function callerDenied(reason: string, { clientIp, key, person }: Caller): AuditEntry {
  return { ...accessDenied(reason, clientIp, key), ...person }
}

/** Replaces the messages of Fastify's errors, which may quote the URL. An error that is not the client's gives 500. */
export function toHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error
  const status = (error as { statusCode?: number } | null)?.statusCode ?? 500
  const options = { isUnreadable: true }
  if (status === 413)
    return new HttpError(413, `The body is larger than the limit of ${MAX_MESSAGE_BYTES} bytes.`, options)
  if (status === 415) return new HttpError(415, 'Content-Type cannot be read. Send application/json.', options)
  if (status < 500 || errorCode(error) === 'ECONNRESET') return new HttpError(400, 'The request is malformed.', options)
  return new HttpError(500, 'The gateway failed unexpectedly.')
}

/** Sends a JSON-RPC error on the MCP routes, and `{error, message}` on the others. */
export function sendError(reply: FastifyReply, { status, message, options }: HttpError): FastifyReply {
  const isMcp = reply.request.routeOptions.config?.transport === 'http'
  return reply
    .code(status)
    .headers({ ...options.headers, ...retryAfterHeader(options.retryAfterMs) })
    .send(isMcp ? rpcFailure({ code: options.rpcCode, message }) : { error: STATUS_CODES[status], message })
}

export function retryAfterHeader(milliseconds: number | undefined): ReplyHeaders {
  return milliseconds === undefined ? {} : { 'retry-after': wholeSeconds(milliseconds) }
}

export function wholeSeconds(milliseconds: number): number {
  return Math.max(1, Math.ceil(Math.round(milliseconds) / 1000))
}
