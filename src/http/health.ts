import type { GiteaState } from '../clients/gitea-probe.js'
import type { Logger } from '../core/logger.js'

export type GiteaProbe = () => Promise<GiteaState>

const CACHE_MS = 5000

/** Caches the state of Gitea, and logs its changes. `/health` needs no key, so it must not let anyone flood Gitea. */
export function cacheProbe(probe: GiteaProbe, logger: Logger): GiteaProbe {
  let latest: { readonly askedAt: number; readonly state: Promise<GiteaState> } | undefined
  let wasConnected = true
  const logChange = (gitea: GiteaState): GiteaState => {
    if (gitea.state === 'connected' && !wasConnected) logger.info('Gitea answers again')
    if (gitea.state !== 'connected' && wasConnected) logger.warn(gitea.why)
    wasConnected = gitea.state === 'connected'
    return gitea
  }
  return () => {
    const now = performance.now()
    if (!latest || now - latest.askedAt >= CACHE_MS) latest = { askedAt: now, state: probe().then(logChange) }
    return latest.state
  }
}
