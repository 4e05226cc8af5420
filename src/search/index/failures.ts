import { describeCause, ExternalServiceError, errorCode } from '../../core/errors.js'

const DAMAGE = /^SQLITE_(CORRUPT|NOTADB)/
/** SQLite gives this code for anything from a query that it cannot parse to a file header that it cannot read. */
const GENERIC_ERROR = 'SQLITE_ERROR'

/** `isIntact` checks the whole file, so it is called only if the error's code does not settle the question. */
export async function isDamage(error: unknown, isIntact: () => Promise<boolean>): Promise<boolean> {
  const code = errorCode(error) ?? ''
  if (code !== GENERIC_ERROR) return DAMAGE.test(code)
  return isIntact().then(
    (intact) => !intact,
    (failure) => errorCode(failure) === GENERIC_ERROR || DAMAGE.test(errorCode(failure) ?? ''),
  )
}

/** Words a failure of SQLite, the file system or the thread for the caller. Errors without a code stay as they are. */
export function asOutage(error: unknown): unknown {
  const code = errorCode(error)
  if (code === undefined) return error
  if (code === 'SQLITE_FULL') return new ExternalServiceError("The cache's disk is full.")
  if (/^SQLITE_(BUSY|LOCKED)/.test(code)) return new ExternalServiceError('The index is busy.', 'Try again.')
  return new ExternalServiceError(`The index cannot be used just now: ${describeCause(error)}.`, 'Try again.')
}
