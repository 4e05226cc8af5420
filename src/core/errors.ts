export type Denial = 'repository_not_allowed' | 'path_denied' | 'binary_holds_secret' | 'toolset_not_allowed'

/** A failure whose message is written for the caller. Any other error is a bug, and its text stays in our log. */
export abstract class GatewayError extends Error {
  abstract readonly kind: 'validation' | 'not_found' | 'access_denied' | 'external_service'
  /** Set by a guard: the audit log's reason for the denial, whatever the caller is told. */
  readonly denial: Denial | undefined

  constructor(message: string, denial?: Denial) {
    super(message)
    this.denial = denial
  }
}

export class ValidationError extends GatewayError {
  readonly kind = 'validation'
}

export class NotFoundError extends GatewayError {
  readonly kind = 'not_found'
}

export class AccessDeniedError extends GatewayError {
  readonly kind = 'access_denied'
}

export class ExternalServiceError extends GatewayError {
  readonly kind = 'external_service'
  /** What went wrong, as a clause without the advice, for a result that quotes it as a reason. */
  readonly problem: string

  constructor(problem: string, advice?: string) {
    super(advice === undefined ? problem : `${problem} ${advice}`)
    this.problem = problem.replace(/\.$/, '')
  }
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code
  return typeof code === 'string' ? code : undefined
}

const SYSTEM_CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EAI_AGAIN: 'the host name could not be resolved',
  ECONNREFUSED: 'connection refused',
  ECONNRESET: 'the connection was cut',
  EDQUOT: 'the disk quota is used up',
  EISDIR: 'it is a folder',
  ENOENT: 'no such file or folder',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of the path is not a folder',
  ENOTFOUND: 'the host name could not be resolved',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  UND_ERR_CONNECT_TIMEOUT: 'the connection timed out',
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: 'the reply was cut short',
  UND_ERR_SOCKET: 'the reply was cut short',
}

/** Describes a system error without using its own message, which may quote a path or an address. */
export function describeCause(error: unknown): string {
  const code = errorCode(error)
  if (code === undefined) return 'an unexpected error'
  if (/CERT|SIGNATURE/.test(code)) return `its certificate is not trusted (${code}); see NODE_EXTRA_CA_CERTS`
  return SYSTEM_CAUSES[code] ?? code
}

/** Phrases an error as a clause, for a result that gives it as the reason why something is missing. */
export function problemOf(error: GatewayError): string {
  return error instanceof ExternalServiceError ? error.problem : error.message.replace(/\.$/, '')
}

type ErrorClass = abstract new (...args: never[]) => Error

/** Makes a handler for `Promise.catch` that turns errors of these classes into `value`, and rethrows all others. */
export function fallBackTo<const T>(value: T, ...classes: ErrorClass[]): (error: unknown) => T {
  return (error) => {
    if (classes.some((errorClass) => error instanceof errorClass)) return value
    throw error
  }
}
