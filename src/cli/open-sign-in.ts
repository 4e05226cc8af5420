import type { AuditLog } from '../audit/log.js'
import type { RedisLink } from '../clients/redis/link.js'
import { ExternalServiceError } from '../core/errors.js'
import type { Logger } from '../core/logger.js'
import type { Settings } from '../core/settings/settings.js'
import type { SignInService } from '../sign-in/service.js'
import { StoreMismatchError } from '../sign-in/store/store.js'

/** `undefined` if sign-in is off. A store of another key stops the start. One that cannot be reached does not. */
export async function openSignIn(
  { signIn, gitea }: Settings,
  audit: AuditLog,
  redis: RedisLink | undefined,
  logger: Logger,
): Promise<SignInService | undefined> {
  if (!signIn || !gitea) return undefined
  const service = (await import('../sign-in/service.js')).createSignIn(signIn, gitea, audit, redis)
  try {
    await service.store.checkFormat()
  } catch (error) {
    if (error instanceof StoreMismatchError || !(error instanceof ExternalServiceError)) {
      await service.close()
      throw error
    }
    logger.warn(`Nobody can sign in for now: ${error.message}`)
  }
  return service
}
