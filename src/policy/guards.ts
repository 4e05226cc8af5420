import type { Call } from '../core/call.js'
import type { Toolset } from '../core/product.js'
import { matchAnywhere, matchRepositories, type RepositoryMatcher, type Scope } from '../core/scope.js'
import type { GuardSettings } from '../core/settings/settings.js'
import { CallScreen, Screen } from '../redaction/redactor.js'
import { SecretMasker } from '../redaction/secrets/masker.js'
import { PathGuard } from './denied-paths.js'

/** The gateway's own, which no setting lets out. */
export interface ProtectedResources {
  readonly secrets: readonly string[]
  readonly paths: readonly string[]
}

/** The guards as they apply to one call. */
export interface Policy {
  readonly call: Call
  readonly allowsRepository: RepositoryMatcher
  /** For a tool that reaches into another toolset's content. */
  readonly allowsToolset: (toolset: Toolset) => boolean
  readonly paths: PathGuard
  readonly screen: CallScreen
}

/** They only ever narrow what a source offers. */
export class Guards {
  readonly screen: Screen
  readonly #paths: PathGuard
  readonly #allowed: RepositoryMatcher | undefined
  readonly #denied: RepositoryMatcher

  constructor(settings: GuardSettings, own: ProtectedResources) {
    this.screen = new Screen(new SecretMasker({ ownSecrets: own.secrets, detect: settings.maskSecrets }))
    this.#paths = new PathGuard(settings, own.paths)
    this.#allowed = settings.allowedRepositories && matchRepositories(settings.allowedRepositories)
    this.#denied = matchAnywhere(settings.deniedRepositories)
  }

  policyFor(call: Call, scope: Scope, offered: readonly Toolset[]): Policy {
    return {
      call,
      allowsRepository: (name) =>
        !this.#denied(name) && (this.#allowed?.(name) ?? true) && (scope.repositories?.(name) ?? true),
      allowsToolset: (toolset) => offered.includes(toolset) && (scope.toolsets?.includes(toolset) ?? true),
      paths: this.#paths,
      screen: new CallScreen(this.screen, call.trace),
    }
  }
}
