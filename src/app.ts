// Builds every part of the gateway and connects them. Nothing runs in the background until `start()`.

import { LRUCache } from 'lru-cache'
import { createToolContext } from './access/context.js'
import type { SearchDeps } from './access/search.js'
import { AuditLog } from './audit/log.js'
import { auditSidecarPaths } from './audit/sidecars.js'
import { Git } from './clients/git.js'
import { GiteaClient } from './clients/gitea.js'
import type { GiteaState } from './clients/gitea-probe.js'
import { probeGitea } from './clients/gitea-probe.js'
import { GitHubClient } from './clients/github.js'
import type { RedisLink } from './clients/redis/link.js'
import { SharedLocks } from './clients/redis/locks.js'
import { startCall } from './core/call.js'
import { describeCause } from './core/errors.js'
import type { Identity } from './core/identity.js'
import { botIdentity } from './core/identity.js'
import type { Logger } from './core/logger.js'
import { Metrics } from './core/metrics.js'
import type { Settings } from './core/settings/settings.js'
import { createRenderer } from './diagrams/factory.js'
import { Catalogue } from './gateway/catalogue.js'
import { Gateway } from './gateway/gateway.js'
import { IndexOnStart } from './gateway/index-on-start.js'
import { findLocalKey } from './keys/local-key.js'
import type { ProtectedResources } from './policy/guards.js'
import { Guards } from './policy/guards.js'
import type { FileCounts } from './search/file-counts.js'
import { IndexStore } from './search/index/store.js'
import { Indexer } from './search/indexer.js'
import { Patterns } from './search/patterns.js'
import { ChangeLogs } from './search/ranking/change-log.js'
import { isCodeReadable } from './sources/gitea/gitea-host.js'
import { MirrorStore } from './sources/mirror/mirror-store.js'
import { Mirrors } from './sources/mirror/mirrors.js'
import { createSources } from './sources/registry.js'
import type { Source } from './sources/source.js'
import type { FileImports } from './symbols/imports.js'
import { Outlines } from './symbols/outlines.js'
import { TOOLS } from './tools/registry.js'

export interface App {
  readonly gateway: Gateway
  readonly bot: Identity
  readonly audit: AuditLog
  readonly mirrors: Mirrors | undefined
  readonly guards: Guards
  readonly search: SearchDeps
  /** Set with `INDEX_ON_START`. Only a command that serves clients starts it. */
  readonly indexOnStart: IndexOnStart | undefined
  readonly metrics: Metrics
  /** `undefined` in local mode. */
  readonly probe: (() => Promise<GiteaState>) | undefined
  /** Starts the background jobs of the audit log, the index and the mirrors. */
  start(): void
  close(): Promise<void>
}

export function createApp(settings: Settings, logger: Logger, redis?: RedisLink): App {
  const { diagrams, requestTimeoutMs: timeoutMs, gitea: giteaSettings } = settings
  const audit = AuditLog.open(settings.auditLogPaths, logger, settings.auditHmacKey)
  const bot = botIdentity(giteaSettings)
  const git = new Git()
  const gitea = giteaSettings && new GiteaClient(giteaSettings, { timeoutMs, retries: true })
  const github = new GitHubClient(diagrams.github, { timeoutMs, verifiesTls: diagrams.verifiesTls })

  const mirrorStore = openMirrorStore(settings, logger)
  const mirrors =
    mirrorStore &&
    giteaSettings &&
    new Mirrors(
      {
        git,
        mirrorStore,
        locks: redis ? new SharedLocks(redis, mirrorStore.locks) : mirrorStore.locks,
        gitea: giteaSettings,
        maxBytes: settings.cacheMaxBytes,
        onRemoved: () => indexer?.pruneSoon(),
      },
      logger,
    )
  const sources = createSources(settings, { git, github, gitea, mirrors })
  const source = sources.repositories

  const indexStore = mirrorStore && new IndexStore({ ...settings, mirrorStore, git, logger })
  const indexer: Indexer | undefined = indexStore && new Indexer(indexStore, source, logger)
  const search = {
    source,
    indexer,
    patterns: new Patterns(),
    outlines: new Outlines(),
    imports: new LRUCache<string, FileImports>({ max: 20_000 }),
    changeLogs: new ChangeLogs(git),
    fileCounts: new LRUCache<string, FileCounts>({
      max: 20_000,
      maxSize: 1_000_000,
      sizeCalculation: ({ denied }) => 1 + denied.length,
    }),
    maxRepositories: settings.indexMaxRepositories,
  }

  const renderer = createRenderer(diagrams, logger)
  const openFolder = settings.sources.includes('local') ? sources.openFolder : undefined
  const access = {
    sources,
    search,
    diagrams: { renderer, openFolder, outFolder: diagrams.outFolder },
    maxFileChars: diagrams.maxFileChars,
  }
  // Where no diagram is saved, every tool is read-only.
  const tools = TOOLS.map((tool) => (openFolder ? tool : { ...tool, saves: false }))

  const guards = new Guards(settings.guards, protectedResources(settings, audit))
  const metrics = new Metrics()
  const gateway = new Gateway({
    catalogue: new Catalogue(tools, settings.toolsets),
    contextFor: (policy) => createToolContext(access, policy),
    guards,
    audit,
    logger,
    metrics,
    resultMaxChars: settings.resultMaxChars,
    fallbackEncodings: settings.fallbackEncodings,
  })
  const indexOnStart = settings.indexOnStart
    ? new IndexOnStart({
        search,
        newPolicy: (signal) => guards.policyFor(startCall(bot, signal), {}, settings.toolsets),
        isBusy: () => gateway.runningCalls > 0,
        audit,
        logger,
      })
    : undefined
  watchMetrics(metrics, gateway, source, gitea, mirrorStore)
  if (indexOnStart) {
    const byState = (): [Record<string, string>, number][] =>
      Object.entries(indexOnStart.counts).map(([state, count]) => [{ state }, count])
    metrics.watch('aegis_index_on_start_repositories', 'Repositories that INDEX_ON_START covers', byState, ['state'])
  }

  return {
    gateway,
    bot,
    audit,
    guards,
    metrics,
    mirrors,
    search,
    indexOnStart,
    probe: giteaSettings && (() => probeGitea(giteaSettings)),
    start(): void {
      audit.start()
      indexer?.start()
      if (gitea && settings.sources.includes('gitea'))
        mirrors?.start((id, signal) => isCodeReadable(gitea, id, startCall(bot, signal)))
    },
    async close(): Promise<void> {
      await indexOnStart?.close()
      await Promise.all([
        indexer?.close(),
        search.patterns.close(),
        search.outlines.close(),
        guards.documents.close(),
        renderer.close(),
        github.close(),
      ])
      await mirrors?.close()
      git.close()
      await gitea?.close()
      audit.close()
    },
  }
}

function openMirrorStore({ cacheFolder, cacheMaxBytes }: Settings, logger: Logger): MirrorStore | undefined {
  try {
    return cacheMaxBytes > 0 ? new MirrorStore(cacheFolder) : undefined
  } catch (error) {
    logger.warn(`CACHE_DIR (${cacheFolder}) cannot be written, so no code is kept on disk: ${describeCause(error)}`)
    return undefined
  }
}

function protectedResources(
  { gitea, diagrams, auth, signIn, auditHmacKey, redisUrl, keysFolder, cacheFolder, stateFolder, files }: Settings,
  audit: AuditLog,
): ProtectedResources {
  const redisPassword = redisUrl && decodeURIComponent(new URL(redisUrl).password)
  const tokens = [gitea?.token, diagrams.github.token, redisPassword, signIn?.clientSecret, signIn?.storeKey]
  const keys = [auditHmacKey, findLocalKey(stateFolder), ...auth.keys]
  const auditFiles = [audit.path, ...Object.values(auditSidecarPaths(audit.path))]
  const storeFiles = signIn ? ['', '-wal', '-shm'].map((suffix) => signIn.storePath + suffix) : []
  return {
    secrets: [...tokens, ...keys].filter((secret) => secret !== undefined),
    paths: [...auditFiles, ...storeFiles, keysFolder, cacheFolder, stateFolder, ...files],
  }
}

/** Publishes the figures that other parts keep anyway. They are read at each scrape. */
function watchMetrics(
  metrics: Metrics,
  gateway: Gateway,
  source: Source,
  gitea?: GiteaClient,
  mirrorStore?: MirrorStore,
): void {
  const lookups = (): [Record<string, string>, number][] =>
    Object.entries(source.cacheCounts ?? {}).flatMap(([cache, counts]) =>
      Object.entries(counts).map(([result, count]): [Record<string, string>, number] => [{ cache, result }, count]),
    )
  metrics.watch('aegis_running_calls', 'Tool calls under way', () => gateway.runningCalls)
  metrics.watch(
    'aegis_gitea_requests_total',
    "Requests to Gitea, except git's own and health checks",
    () => gitea?.requestsSent ?? 0,
  )
  metrics.watch('aegis_cache_lookups_total', 'Look-ups in the caches in memory', lookups, ['cache', 'result'])
  metrics.watch('aegis_mirror_bytes', 'Size of the mirrors on disk', () => mirrorStore?.mirrorBytes() ?? 0)
  metrics.watch('aegis_index_bytes', 'Size of the search index on disk', () => mirrorStore?.indexBytes() ?? 0)
  metrics.watch('process_resident_memory_bytes', 'Resident memory', () => process.memoryUsage.rss())
}
