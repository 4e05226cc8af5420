import { describeCause, ExternalServiceError, errorCode } from '../../core/errors.js'

const DAMAGE = /^SQLITE_(CORRUPT|NOTADB)/
/** SQLite's code for anything else, from a query that it cannot parse to a file header that it cannot read. */
const UNCLEAR = 'SQLITE_ERROR'

/** `isSound` checks the whole file, and is asked only where the error leaves it open. */
export async function isDamage(error: unknown, isSound: () => Promise<boolean>): Promise<boolean> {
  const code = errorCode(error) ?? ''
  if (code !== UNCLEAR) return DAMAGE.test(code)
  return isSound().then(
    (sound) => !sound,
    (failure) => errorCode(failure) === UNCLEAR || DAMAGE.test(errorCode(failure) ?? ''),
  )
}

/** A failure of SQLite, the file system or the thread, in words for the caller. Other errors stay as they are. */
export function asOutage(error: unknown): unknown {
  const code = errorCode(error)
  if (code === undefined) return error
  if (code === 'SQLITE_FULL') return new ExternalServiceError("The cache's disk is full.")
  if (/^SQLITE_(BUSY|LOCKED)/.test(code)) return new ExternalServiceError('The index is busy. Try again.')
  return new ExternalServiceError(`The index cannot be used just now: ${describeCause(error)}. Try again.`)
}
