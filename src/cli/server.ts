import type { FastifyInstance } from 'fastify'
import type { App } from '../app.js'
import { createApp } from '../app.js'
import { RedisLink } from '../clients/redis/link.js'
import type { Logger } from '../core/logger.js'
import type { Settings } from '../core/settings/settings.js'
import { cacheProbe } from '../http/health.js'
import { listen, stop } from '../http/listen.js'
import { buildHttpServer } from '../http/server.js'
import { KeyRing } from '../keys/key-ring.js'
import { loadLocalKey, usesLocalKey } from '../keys/local-key.js'
import type { SignInService } from '../sign-in/service.js'
import { openSignIn } from './open-sign-in.js'
import { recordStart, refuseRejectedToken } from './startup.js'

export interface RunningServer {
  readonly url: string
  /** The key that local mode made, if none was configured. */
  readonly localKey: string | undefined
  readonly app: App
  readonly server: FastifyInstance
  stop(): Promise<void>
}

export async function startServer(settings: Settings, logger: Logger): Promise<RunningServer> {
  const { auth, mode, http } = settings
  const localKey = usesLocalKey(settings) ? loadLocalKey(settings.stateFolder) : undefined
  const redis = settings.redisUrl === undefined ? undefined : await RedisLink.connect(settings.redisUrl, logger)
  let app: App | undefined
  let signIn: SignInService | undefined
  try {
    app = createApp(settings, logger, redis)
    signIn = await openSignIn(settings, app.audit, redis, logger)
  } catch (error) {
    await app?.close()
    redis?.close()
    throw error
  }
  const keys = new KeyRing(localKey ? [localKey] : auth.keys, settings.keysFolder, (path) => {
    logger.error(`${path} is damaged or cannot be read. Keys that it holds are refused until it is repaired`)
    void app.audit.append({ event: 'security_event', reason: 'key_record_damaged', details: { file: path } })
  })
  await keys.reload()
  const probe = app.probe && cacheProbe(app.probe, logger)
  const server = buildHttpServer({ ...app, settings, keys, probe, signIn }, logger, redis)
  const stopAll = (): Promise<void> =>
    stop(server)
      .finally(() => signIn?.close())
      .finally(() => app.close())
      .finally(() => redis?.close())
  try {
    app.start()
    refuseRejectedToken(await probe?.())
    const url = await listen(server, http)
    const details = { mode, keys: keys.activeCount, ...(signIn && { sign_in: 'on' }) }
    await recordStart(app.audit, auth.enabled ? 'started_with_auth' : 'started_without_auth', details)
    if (!auth.enabled) logger.warn('AUTH_ENABLED is false: anyone who can reach this port can read all that is served')
    app.indexOnStart?.start()
    return { url, localKey, app, server, stop: stopAll }
  } catch (error) {
    await stopAll()
    throw error
  }
}
