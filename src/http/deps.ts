import type { Denials } from '../audit/denials.js'
import type { AuditLog } from '../audit/log.js'
import type { Relay } from '../clients/redis/relay.js'
import type { Identity } from '../core/identity.js'
import type { Metrics } from '../core/metrics.js'
import type { RateLimiter, WindowRule } from '../core/rolling-window.js'
import type { Settings } from '../core/settings/settings.js'
import type { Gateway } from '../gateway/gateway.js'
import type { KeyRing } from '../keys/key-ring.js'
import type { McpEndpoint } from '../mcp/endpoint.js'
import type { SignInService } from '../sign-in/service.js'
import type { GiteaProbe } from './health.js'
import type { LoadGuard } from './load-guard.js'
import type { SseSessions } from './sse/sessions.js'

export interface HttpDeps {
  readonly settings: Settings
  readonly gateway: Gateway
  readonly bot: Identity
  readonly keys: KeyRing
  /** `undefined` if sign-in is off. */
  readonly signIn: SignInService | undefined
  /** `undefined` in local mode. */
  readonly probe: GiteaProbe | undefined
  readonly audit: AuditLog
  readonly metrics: Metrics
}

/** The options that every plugin is registered with. */
export interface PluginDeps extends HttpDeps {
  readonly denials: Denials
  readonly endpoint: McpEndpoint
  readonly sessions: SseSessions
  readonly load: LoadGuard
  readonly relay: Relay | undefined
  readonly createLimiter: (name: string, rule: WindowRule) => RateLimiter
}

export interface SignInDeps extends PluginDeps {
  readonly signIn: SignInService
}
