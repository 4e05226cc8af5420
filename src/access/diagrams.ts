import { GatewayError } from '../core/errors.js'
import { joinPath } from '../core/paths.js'
import { drawWithWarnings, type Picture, type Renderer } from '../diagrams/renderer.js'
import { pictureName, savePicture } from '../diagrams/save.js'
import type { Policy } from '../policy/guards.js'
import type { Sources } from '../sources/registry.js'
import { denialOf } from './denials.js'

export { MAX_SOURCE_CHARS } from '../diagrams/renderer.js'

export interface DiagramConfig {
  readonly renderer: Renderer
  /** `undefined` if diagrams are not saved. */
  readonly openFolder: Sources['openFolder']
  readonly outFolder: string
}

/** Draws for one call, and saves only where that call could also read. */
export class Diagrams {
  readonly #config: DiagramConfig
  readonly #policy: Policy

  constructor(config: DiagramConfig, policy: Policy) {
    this.#config = config
    this.#policy = policy
  }

  render(source: string): Promise<Picture> {
    return drawWithWarnings(this.#config.renderer, source, this.#policy.call.signal)
  }

  /** Returns a remark on whether it was saved. A failure is no error, since the picture can still be shown. */
  async save(png: Buffer, title: string): Promise<string | undefined> {
    const { call, allowsRepository } = this.#policy
    if (call.identity.isPerson) return undefined
    try {
      const tree = await this.#config.openFolder?.(call)
      if (tree?.folder === undefined) return undefined
      const path = joinPath(this.#config.outFolder, `${pictureName(title)}.png`)
      if (!allowsRepository(tree.locate(path).repository) || (await denialOf(this.#policy, tree, path)))
        return 'Not saved: DIAGRAM_OUT_DIR is closed to this caller.'
      await savePicture(tree.folder, path, png)
      return `Saved as ${path}`
    } catch (error) {
      if (!(error instanceof GatewayError)) throw error
      return `Not saved: ${error.message}`
    }
  }
}
