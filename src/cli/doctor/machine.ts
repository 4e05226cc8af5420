import { execFile } from 'node:child_process'
import { statfs } from 'node:fs/promises'
import { promisify } from 'node:util'
import { AuditLog } from '../../audit/log.js'
import { RedisLink, redisName } from '../../clients/redis/link.js'
import { withDeadline } from '../../core/abort.js'
import { describeCause, ExternalServiceError, GatewayError } from '../../core/errors.js'
import type { Logger } from '../../core/logger.js'
import type { Settings } from '../../core/settings/settings.js'
import { plural } from '../../core/text.js'
import { createRenderer } from '../../diagrams/factory.js'
import { draw } from '../../diagrams/renderer.js'
import { usesLocalKey } from '../../keys/local-key.js'
import { readScopedKeys, stateOf } from '../../keys/scoped.js'
import { discoverRepositories } from '../../sources/git/discover.js'
import { MirrorStore } from '../../sources/mirror/mirror-store.js'
import { type Finding, ok, problem, warning } from './finding.js'

const OLDEST_GIT = [2, 32] as const
const LOW_DISK_BYTES = 100e6
const DRAW_TIMEOUT_MS = 30_000

export async function checkKeys(settings: Settings): Promise<Finding[]> {
  if (!settings.auth.enabled)
    return [warning('AUTH_ENABLED is false, so anyone who can reach the port can read. Unset it.')]
  const { records, damaged } = await readScopedKeys(settings.keysFolder)
  const count = settings.auth.keys.length + records.filter((record) => stateOf(record, Date.now()) === 'active').length
  const unreadable = damaged.map((path) =>
    problem(`${path} is damaged or cannot be read. Mend its permissions, or delete it and create the key again.`),
  )
  if (usesLocalKey(settings)) return [ok('Local mode keeps a key of its own'), ...unreadable]
  if (count > 0 && settings.signIn && !settings.gitea?.token)
    return [problem('Keys read as the bot, and there is none. Set GITEA_TOKEN.'), ...unreadable]
  if (count === 0 && settings.signIn) return [ok('None: people sign in'), ...unreadable]
  if (count > 0) return [ok(`${plural(count, 'key')} can be used`), ...unreadable]
  return [problem('None is valid, so "serve" will not start. Make one with "aegis-mcp keys generate".'), ...unreadable]
}

export async function checkFolder({ projectRoot, mode }: Settings): Promise<Finding[]> {
  if (projectRoot === undefined)
    return [problem('Nothing is served from the home folder or above. Set PROJECT_ROOT, or GITEA_URL.')]
  if (mode === 'gitea') return [ok(`The working files under ${projectRoot} can be read`)]
  const { length } = await discoverRepositories(projectRoot)
  if (length > 0) return [ok(`${projectRoot} holds ${plural(length, 'repository', 'repositories')}`)]
  const advice = "Set PROJECT_ROOT to a repository's top folder."
  return [warning(`${projectRoot} holds no git repository, so only its working files can be read. ${advice}`)]
}

export async function checkGit(): Promise<Finding[]> {
  const version = await promisify(execFile)('git', ['--version']).then(
    ({ stdout }) => stdout.trim(),
    () => '',
  )
  const [major = 0, minor = 0] = (version.match(/\d+/g) ?? []).map(Number)
  if (major > OLDEST_GIT[0] || (major === OLDEST_GIT[0] && minor >= OLDEST_GIT[1])) return [ok(version)]
  const cause = version ? `${version} is too old` : 'It is not on the PATH'
  return [problem(`${cause}. Install ${OLDEST_GIT.join('.')} or newer.`)]
}

export async function checkAuditLog({ auditLogPaths, auditHmacKey }: Settings, logger: Logger): Promise<Finding[]> {
  const log = AuditLog.open(auditLogPaths, logger, auditHmacKey)
  log.close()
  const free = await freeBytes(log.path)
  return [
    free < LOW_DISK_BYTES
      ? problem(`The disk of ${log.path} is nearly full, and then calls are refused. Free some space.`)
      : ok(`${log.path} can be written`),
    ...(auditHmacKey ? [] : [warning('Whoever can write the file can rebuild its chain. Set AUDIT_HMAC_KEY.')]),
  ]
}

export async function checkCache({ cacheFolder, cacheMaxBytes }: Settings): Promise<Finding[]> {
  if (cacheMaxBytes === 0) return [ok('Off: no code is kept on disk')]
  try {
    const mirrorStore = new MirrorStore(cacheFolder)
    const used = (await mirrorStore.mirrorBytes()) + (await mirrorStore.indexBytes())
    if ((await freeBytes(cacheFolder)) + used >= cacheMaxBytes)
      return [ok(`${cacheFolder} uses ${megabytes(used)} of ${megabytes(cacheMaxBytes)}`)]
    return [warning(`The disk of ${cacheFolder} has less room than CACHE_MAX_BYTES. Lower that, or free some space.`)]
  } catch (error) {
    const cause = `${cacheFolder} cannot be written (${describeCause(error)})`
    return [problem(`${cause}, so blame and search are limited. Set CACHE_DIR to a folder that can.`)]
  }
}

export async function checkRedis({ redisUrl }: Settings, logger: Logger): Promise<Finding[]> {
  if (redisUrl === undefined) return [ok('Not used: REDIS_URL is not set')]
  const link = await RedisLink.connect(redisUrl, logger)
  const answer = await link.attempt((redis) =>
    redis.publish(redisName('doctor', ''), '').then(() => redis.eval('return 1', 0)),
  )
  link.close()
  if (answer === 1) return [ok('It answers')]
  const advice = 'Check REDIS_URL, that it runs, and that its user may publish and run scripts.'
  return [problem(`It cannot be used (${link.whyUnavailable ?? 'it does not answer'}). ${advice}`)]
}

export async function checkRenderer({ toolsets, diagrams }: Settings, logger: Logger): Promise<Finding[]> {
  if (!toolsets.includes('diagrams')) return [ok('Not used: the diagrams toolset is off')]
  const renderer = createRenderer(diagrams, logger)
  const late = (): Error => new ExternalServiceError('It did not draw a small diagram in time.')
  try {
    await withDeadline(new AbortController().signal, DRAW_TIMEOUT_MS, late, (signal) =>
      draw(renderer, 'flowchart LR\n  a --> b', signal),
    )
    return [ok(`${diagrams.kroki ? 'Kroki' : 'Chromium'} drew a diagram`)]
  } catch (error) {
    if (!(error instanceof GatewayError)) throw error
    // A missing renderer is only a warning, unless the operator has configured one.
    return [(diagrams.kroki || diagrams.chromiumPath ? problem : warning)(error.message)]
  } finally {
    await renderer.close()
  }
}

async function freeBytes(path: string): Promise<number> {
  const { bavail, bsize } = await statfs(path)
  return bavail * bsize
}

function megabytes(bytes: number): string {
  return `${Math.round(bytes / 1e6)} MB`
}
