import type { GiteaClient } from '../clients/gitea.js'
import type { Metrics } from '../core/metrics.js'
import type { MirrorStore } from '../sources/mirror/mirror-store.js'
import type { Source } from '../sources/source.js'
import type { Gateway } from './gateway.js'

export interface Watched {
  readonly gateway: Gateway
  readonly source: Source
  readonly gitea: GiteaClient | undefined
  readonly mirrorStore: MirrorStore | undefined
}

/** The figures that other parts keep anyway, read at each scrape. */
export function watchMetrics(metrics: Metrics, { gateway, source, gitea, mirrorStore }: Watched): void {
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
