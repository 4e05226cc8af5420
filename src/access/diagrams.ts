import { GatewayError } from '../core/errors.js'
import { joinPath } from '../core/paths.js'
import { drawWithWarnings, type Picture, type Renderer } from '../diagrams/renderer.js'
import { pictureName, savePicture } from '../diagrams/save.js'
import type { Policy } from '../policy/guards.js'
import type { FileSources } from '../sources/files/contract.js'
import { isDeniedIn } from './file-tree.js'

export interface DiagramConfig {
  readonly renderer: Renderer
  /** `undefined` where nothing is saved. */
  readonly saveIn: FileSources['local']
  readonly outFolder: string
}

/** Draws for one call, and saves only where that call could also read. */
export class Diagrams {
  readonly #studio: DiagramConfig
  readonly #policy: Policy

  constructor(studio: DiagramConfig, policy: Policy) {
    this.#studio = studio
    this.#policy = policy
  }

  render(source: string): Promise<Picture> {
    return drawWithWarnings(this.#studio.renderer, source, this.#policy.call.signal)
  }

  /** Says what became of it. A picture that cannot be saved is still worth showing. */
  async save(png: Buffer, title: string): Promise<string | undefined> {
    const { call, allowsRepository } = this.#policy
    try {
      const tree = await this.#studio.saveIn?.open(call)
      if (tree?.folder === undefined) return undefined
      const path = joinPath(this.#studio.outFolder, `${pictureName(title)}.png`)
      if (!allowsRepository(tree.holderOf(path).repository) || isDeniedIn(tree, path, this.#policy))
        return 'Not saved: DIAGRAM_OUT_DIR is closed to this caller.'
      await savePicture(tree.folder, path, png)
      return `Saved as ${path}`
    } catch (error) {
      if (!(error instanceof GatewayError)) throw error
      return `Not saved: ${error.message}`
    }
  }
}
