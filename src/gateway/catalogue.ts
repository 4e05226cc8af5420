import { NotFoundError } from '../core/errors.js'
import { nearest } from '../core/nearest.js'
import type { Toolset } from '../core/product.js'
import type { Scope } from '../core/scope.js'
import type { Tool } from '../tools/define-tool.js'
import { type PublishedTool, publish } from '../tools/publish.js'

export interface CatalogueEntry {
  readonly tool: Tool
  readonly published: PublishedTool
}

/** The tools that are switched on. */
export class Catalogue {
  readonly toolsets: readonly Toolset[]
  readonly #all: ReadonlyMap<string, CatalogueEntry>
  readonly #enabled: ReadonlyMap<string, CatalogueEntry>

  constructor(tools: readonly Tool[], toolsets: readonly Toolset[]) {
    this.toolsets = toolsets
    this.#all = new Map(tools.map((tool) => [tool.name, { tool, published: publish(tool) }]))
    this.#enabled = new Map([...this.#all].filter(([, { tool }]) => toolsets.includes(tool.toolset)))
  }

  list(scope: Scope): PublishedTool[] {
    return [...this.#enabled.values()].filter((entry) => isInScope(entry, scope)).map(({ published }) => published)
  }

  find(name: string): CatalogueEntry | undefined {
    return this.#enabled.get(name)
  }

  /** Finds a tool even if its toolset is off. It is for a tool that delegates to another. */
  getIncludingDisabled(name: string): CatalogueEntry {
    const entry = this.#all.get(name)
    if (!entry) throw new Error(`There is no tool ${name}`)
    return entry
  }

  /** Returns the tool or throws. A tool outside the scope looks like one that does not exist. */
  require(name: string, scope: Scope): CatalogueEntry {
    const entry = this.find(name)
    if (entry && isInScope(entry, scope)) return entry
    const names = this.list(scope).map((tool) => tool.name)
    const guess = nearest(name, names)
    throw new NotFoundError(
      `Unknown tool "${name}".${guess ? ` Did you mean "${guess}"?` : ''}`,
      entry && 'toolset_not_allowed',
    )
  }
}

function isInScope({ tool }: CatalogueEntry, { toolsets }: Scope): boolean {
  return toolsets?.includes(tool.toolset) ?? true
}
