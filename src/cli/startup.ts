import type { AuditLog } from '../audit/log.js'
import type { GiteaState } from '../clients/gitea-probe.js'
import { ValidationError } from '../core/errors.js'
import { VERSION } from '../core/product.js'

/** A rejected token stops the start. An unreachable Gitea does not, since it may still be starting itself. */
export function refuseRejectedToken(gitea: GiteaState | undefined): void {
  if (gitea?.state !== 'rejected') return
  const advice = gitea.needsNewToken ? ' Make a token for the bot user in Gitea, under Settings > Applications.' : ''
  throw new ValidationError(gitea.why + advice)
}

export async function recordStart(
  audit: AuditLog,
  reason: string,
  details: Record<string, string | number>,
): Promise<void> {
  if (await audit.append({ event: 'security_event', reason, details: { ...details, gateway_version: VERSION } })) return
  throw new ValidationError(`AUDIT_LOG_PATH must name a file that can be written, and ${audit.path} cannot.`)
}
