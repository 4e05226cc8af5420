import type { FastifyInstance } from 'fastify'
import { RedisLink } from '../clients/redis/link.js'
import type { Logger } from '../core/logger.js'
import type { Settings } from '../core/settings/settings.js'
import { buildApp } from '../http/app.js'
import { Health } from '../http/health.js'
import { listen, stop } from '../http/listen.js'
import { KeyRing } from '../keys/key-ring.js'
import { loadLocalKey, usesLocalKey } from '../keys/local-key.js'
import { createServices, recordStart, refuseRejectedToken, type Services } from './services.js'

export interface RunningServer {
  readonly url: string
  /** The key that local mode made, if none was configured. */
  readonly localKey: string | undefined
  readonly app: FastifyInstance
  readonly services: Services
  stop(): Promise<void>
}

export async function startServer(settings: Settings, logger: Logger): Promise<RunningServer> {
  const { auth, mode, http } = settings
  const localKey = usesLocalKey(settings) ? loadLocalKey(settings.stateFolder) : undefined
  const redis = settings.redisUrl === undefined ? undefined : await RedisLink.connect(settings.redisUrl, logger)
  let services: Services
  try {
    services = createServices(settings, logger, redis)
  } catch (error) {
    redis?.close()
    throw error
  }
  const keys = new KeyRing(localKey ? [localKey] : auth.keys, settings.keysFolder, (path) => {
    logger.error(`${path} is damaged or cannot be read. Keys that it holds are refused until it is mended`)
    void services.audit.append({ event: 'security_event', reason: 'key_record_damaged', details: { file: path } })
  })
  await keys.reload()
  const health = new Health(services.probe, logger)
  const app = buildApp({ ...services, settings, keys, health, logger, redis })
  const stopAll = (): Promise<void> =>
    stop(app)
      .finally(() => services.close())
      .finally(() => redis?.close())
  try {
    refuseRejectedToken(await health.gitea())
    const url = await listen(app, http)
    const details = { mode, keys: keys.activeCount }
    await recordStart(services.audit, auth.enabled ? 'started_with_auth' : 'started_without_auth', details)
    if (!auth.enabled) logger.warn('AUTH_ENABLED is false: anyone who can reach this port can read all that is served')
    return { url, localKey, app, services, stop: stopAll }
  } catch (error) {
    await stopAll()
    throw error
  }
}
