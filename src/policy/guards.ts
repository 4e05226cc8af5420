import type { Call } from '../core/call.js'
import { AccessDeniedError } from '../core/errors.js'
import type { Toolset } from '../core/product.js'
import { matchAnywhere, matchRepositories, type RepositoryMatcher, type Scope } from '../core/scope.js'
import type { GuardSettings } from '../core/settings/settings.js'
import { Documents } from '../documents/documents.js'
import { Redactor } from '../redaction/redactor.js'
import type { TextKind } from '../redaction/text-kinds.js'
import { textKinds } from '../redaction/text-kinds.js'
import { IgnoreFiles } from '../sources/ignore-files.js'
import { PathGuard } from './denied-paths.js'

/** The gateway's own credentials and files. No setting lets them out. */
export interface ProtectedResources {
  readonly secrets: readonly string[]
  readonly paths: readonly string[]
}

/** The guards as they apply to one call. */
export interface Policy {
  readonly call: Call
  readonly allowsRepository: RepositoryMatcher
  /** Checked when a tool reads content that belongs to another toolset. */
  readonly allowsToolset: (toolset: Toolset) => boolean
  readonly paths: PathGuard
  readonly ignoreFiles: IgnoreFiles
  readonly redactor: Redactor
  /** A secret in a document can be masked only in its text. */
  readonly documents: Documents
  /** Takes a file's path in its repository. */
  readonly kindOf: (path: string) => TextKind
}

/** The operator's rules. They only ever narrow what a source offers. */
export class Guards {
  readonly redactor: Redactor
  readonly documents = new Documents()
  readonly #paths: PathGuard
  readonly #ignoreFiles: IgnoreFiles
  readonly #kindOf: Policy['kindOf']
  readonly #allowed: RepositoryMatcher | undefined
  readonly #denied: RepositoryMatcher

  constructor(settings: GuardSettings, own: ProtectedResources) {
    this.redactor = new Redactor({
      ownSecrets: own.secrets,
      detect: settings.maskSecrets,
      patterns: settings.maskPatterns,
    })
    this.#kindOf = textKinds(settings.maskExceptPaths)
    this.#paths = new PathGuard(settings, own.paths)
    this.#ignoreFiles = new IgnoreFiles(settings.ignoreFiles, (path, folder) => this.#paths.denies(path, folder))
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
      ignoreFiles: this.#ignoreFiles,
      redactor: this.redactor,
      documents: this.documents,
      kindOf: this.#kindOf,
    }
  }
}

export function requireToolset({ allowsToolset }: Policy, toolset: Toolset): void {
  if (allowsToolset(toolset)) return
  throw new AccessDeniedError(
    `That takes the ${toolset} toolset, which is not open to this key. The gateway's operator can add it.`,
    'toolset_not_allowed',
  )
}
