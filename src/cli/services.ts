import { AuditLog } from '../audit/log.js'
import { auditSidecarPaths } from '../audit/sidecars.js'
import { Git } from '../clients/git.js'
import { GiteaClient } from '../clients/gitea.js'
import { type GiteaState, probeGitea } from '../clients/gitea-probe.js'
import type { RedisLink } from '../clients/redis/link.js'
import { SharedLocks } from '../clients/redis/locks.js'
import { describeCause, ValidationError } from '../core/errors.js'
import type { Logger } from '../core/logger.js'
import { Metrics } from '../core/metrics.js'
import { VERSION } from '../core/product.js'
import type { Settings } from '../core/settings/settings.js'
import { Catalogue } from '../gateway/catalogue.js'
import { Gateway } from '../gateway/gateway.js'
import { Guards, type OwnThings } from '../guards/guards.js'
import { Repositories } from '../guards/repositories.js'
import { Search } from '../guards/search.js'
import { screenQuietly, withoutMarks } from '../guards/searchable.js'
import { findLocalKey } from '../keys/local-key.js'
import { createRepositorySource } from '../sources/factory.js'
import { Mirrors } from '../sources/mirror/mirrors.js'
import { Shelf } from '../sources/mirror/shelf.js'
import { TOOLS } from '../tools/registry.js'
import { createDiagramServices } from './diagram-services.js'
import { createSearchServices, type SearchServices } from './search-services.js'
import { watchMetrics } from './watch-metrics.js'

/** What both `serve` and `stdio` run on. */
export interface Services {
  readonly gateway: Gateway
  readonly audit: AuditLog
  readonly mirrors: Mirrors | undefined
  readonly guards: Guards
  readonly search: SearchServices
  readonly metrics: Metrics
  readonly probe: (() => Promise<GiteaState>) | undefined
  close(): Promise<void>
}

export function createServices(settings: Settings, logger: Logger, redis?: RedisLink): Services {
  const audit = AuditLog.open(settings.auditLogPaths, logger, settings.auditHmacKey)
  const git = new Git()
  const forge = settings.gitea
  const gitea = forge && new GiteaClient(forge, { timeoutMs: settings.requestTimeoutMs, retries: true })
  const shelf = openCache(settings, logger)
  const onRemoved = (): void => search.indexer?.pruneSoon()
  const mirrors =
    shelf &&
    forge &&
    new Mirrors(
      {
        git,
        shelf,
        locks: redis ? new SharedLocks(redis, shelf.locks) : shelf.locks,
        gitea: forge,
        maxBytes: settings.cacheMaxBytes,
        onRemoved,
      },
      logger,
    )
  const source = createRepositorySource(settings, { git, gitea, mirrors })
  const search = createSearchServices(settings, shelf !== undefined, source, git, logger)
  const guards = new Guards(settings.guards, ownThings(settings, audit))
  const metrics = new Metrics()
  const diagrams = createDiagramServices(settings, { git, gitea, repositories: source, logger })
  const gateway = new Gateway({
    catalogue: new Catalogue(TOOLS.map(diagrams.adapt), settings.toolsets),
    contextFor: (policy) => ({
      repositories: new Repositories(source, policy),
      search: new Search(search, policy),
      allowsToolset: policy.allowsToolset,
      searchableText: (raw) => withoutMarks(screenQuietly(raw, policy.screen)),
      ...diagrams.contextFor(policy),
    }),
    guards,
    audit,
    logger,
    metrics,
    resultMaxChars: settings.resultMaxChars,
    fallbackEncodings: settings.fallbackEncodings,
  })
  watchMetrics(metrics, { gateway, source, gitea, shelf })
  return {
    gateway,
    audit,
    guards,
    metrics,
    mirrors,
    search,
    probe: forge && (() => probeGitea(forge)),
    async close(): Promise<void> {
      await search.close()
      await diagrams.close()
      await mirrors?.close()
      git.close()
      await gitea?.close()
      audit.close()
    },
  }
}

function openCache({ cacheFolder, cacheMaxBytes }: Settings, logger: Logger): Shelf | undefined {
  try {
    return cacheMaxBytes > 0 ? new Shelf(cacheFolder) : undefined
  } catch (error) {
    logger.warn(`CACHE_DIR (${cacheFolder}) cannot be written, so no code is kept on disk: ${describeCause(error)}`)
    return undefined
  }
}

function ownThings(
  { gitea, diagrams, auth, auditHmacKey, redisUrl, keysFolder, cacheFolder, stateFolder, files }: Settings,
  audit: AuditLog,
): OwnThings {
  return {
    secrets: [
      gitea?.token,
      diagrams.github.token,
      auditHmacKey,
      redisUrl && decodeURIComponent(new URL(redisUrl).password),
      findLocalKey(stateFolder),
      ...auth.keys,
    ].filter((secret) => secret !== undefined),
    paths: [
      audit.path,
      ...Object.values(auditSidecarPaths(audit.path)),
      keysFolder,
      cacheFolder,
      stateFolder,
      ...files,
    ],
  }
}

/** A rejected token is a bad setting. An unreachable Gitea is not: it may be starting too. */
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
