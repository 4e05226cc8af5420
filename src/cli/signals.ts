import type { AuditLog } from '../audit/log.js'

/** Aborts on the first SIGINT or SIGTERM. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController()
  for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => controller.abort())
  return controller.signal
}

/** For logrotate. Without SIGHUP a rotation is still detected, but the old file stays open until the next entry. */
export function reopenOnHangUp(audit: AuditLog): void {
  process.on('SIGHUP', () => audit.checkpoint())
}
