import type { Toolset } from '../core/product.js'
import type { Policy } from '../policy/guards.js'
import { requireToolset } from '../policy/guards.js'
import type { Sources } from '../sources/registry.js'
import type { DiagramConfig } from './diagrams.js'
import { Diagrams } from './diagrams.js'
import type { ProjectArguments, ProjectTree } from './project-files.js'
import { openProject } from './project-files.js'
import { Repositories } from './repositories.js'
import type { SearchDeps } from './search.js'
import { Search } from './search.js'
import { type SymbolDeps, Symbols } from './symbols.js'

/** Everything that a tool can reach, under one call's policy. */
export interface ToolContext {
  readonly repositories: Repositories
  readonly search: Search
  readonly symbols: Symbols
  readonly diagrams: Diagrams
  openProject(args: ProjectArguments): Promise<ProjectTree>
  /** `MAX_FILE_CHARS`, the most that `read_file` gives at once. */
  readonly maxFileChars: number
  /** Throws unless the caller has the toolset. A tool calls it before it reads another toolset's content. */
  requireToolset(toolset: Toolset): void
  /** Returns the text with its secrets blanked out, so that no query can match them. */
  readonly searchable: (raw: string) => string
}

export interface AccessDeps {
  readonly sources: Sources
  readonly search: SearchDeps & SymbolDeps
  readonly diagrams: DiagramConfig
  readonly maxFileChars: number
}

export function createToolContext(deps: AccessDeps, policy: Policy): ToolContext {
  const { sources, search, diagrams, maxFileChars } = deps
  return {
    repositories: new Repositories(sources.repositories, policy),
    search: new Search(search, policy),
    symbols: new Symbols(search, policy),
    diagrams: new Diagrams(diagrams, policy),
    openProject: (args) => openProject(sources, policy, args),
    maxFileChars,
    requireToolset: (toolset) => requireToolset(policy, toolset),
    searchable: policy.redactor.searchable,
  }
}
