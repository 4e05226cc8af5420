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

  constructor(tools: readonly Tool[], toolsets: readonly Toolset[]) {
    this.toolsets = toolsets
    this.#all = new Map(tools.map((tool) => [tool.name, { tool, published: publish(tool) }]))
  }

  /** Whether the toolset is switched on, and within the scope. */
  offers(toolset: Toolset, scope: Scope = {}): boolean {
    return this.toolsets.includes(toolset) && (scope.toolsets?.includes(toolset) ?? true)
  }

  list(scope: Scope): PublishedTool[] {
    return [...this.#all.values()].flatMap(({ tool, published }) => (this.offers(tool.toolset, scope) ? published : []))
  }

  find(name: string): CatalogueEntry | undefined {
    const entry = this.#all.get(name)
    return entry && this.offers(entry.tool.toolset) ? entry : undefined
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
    if (entry && this.offers(entry.tool.toolset, scope)) return entry
    const names = this.list(scope).map((tool) => tool.name)
    const guess = nearest(name, names)
    const hint = guess ? ` Did you mean "${guess}"?` : ''
    throw new NotFoundError(`Unknown tool "${name}".${hint}`, entry && 'toolset_not_allowed')
  }
}
