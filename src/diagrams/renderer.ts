import { imageDimensionsFromData } from 'image-dimensions'
import { ValidationError } from '../core/errors.js'
import { withoutFence } from './fence.js'
import { layoutsOf, outlineOf } from './outline.js'
import { type Capabilities, type Observed, warningsFor } from './warnings.js'

/** Mermaid's own limit, past which it draws an error in place of the diagram. */
export const MAX_SOURCE_CHARS = 50_000
/** This is 5 MB in base64, the most that Claude's API takes for one image. */
export const MAX_PICTURE_BYTES = 3_750_000
/** Claude's API refuses a longer side, and with it the whole conversation. */
export const MAX_PICTURE_SIDE = 8000

const DEFAULT_LAYOUT = '%%{init: {"layout": "dagre"}}%%'

/** What Mermaid has without extensions. */
export const PLAIN_MERMAID: Capabilities = { layouts: ['dagre', 'cose-bilkent', 'swimlane'], iconPacks: [] }

export type Drawing = { readonly png: Buffer; readonly observed?: Observed } | { readonly syntaxError: string }

export interface Renderer {
  readonly capabilities: Capabilities
  /** Rejects only for an outage or a limit. */
  render(source: string, signal: AbortSignal): Promise<Drawing>
  close(): Promise<void>
}

export function pictureTooLarge(): ValidationError {
  return new ValidationError('The picture would be too large to read. Split the diagram, or draw fewer nodes.')
}

export interface Picture {
  readonly png: Buffer
  /** Each names something that was asked for, but is not in the picture. */
  readonly warnings: readonly string[]
}

/** Draws a diagram, with the limits and the messages that all renderers share. */
export async function drawWithWarnings(renderer: Renderer, text: string, signal: AbortSignal): Promise<Picture> {
  const source = withoutFence(text.replace(/^\ufeff/, ''))
  if (source.trim() === '') throw new ValidationError('mermaid is empty. Give the text of a diagram.')
  const { capabilities } = renderer
  const outline = outlineOf(source)
  // Only state diagrams need this fallback. The directive goes last, so that it shifts no line number in an error.
  const needsFallback =
    outline.kind.startsWith('stateDiagram') && layoutsOf(outline).some((name) => !capabilities.layouts.includes(name))
  const drawing = await renderer.render(needsFallback ? `${source}\n${DEFAULT_LAYOUT}` : source, signal)
  if ('syntaxError' in drawing) throw new ValidationError(`Mermaid syntax error: ${drawing.syntaxError}`)
  const { width = 0, height = 0 } = imageDimensionsFromData(new Uint8Array(drawing.png)) ?? {}
  if (drawing.png.length > MAX_PICTURE_BYTES || Math.max(width, height) > MAX_PICTURE_SIDE) throw pictureTooLarge()
  return { png: drawing.png, warnings: warningsFor(outline, capabilities, drawing.observed) }
}

export async function draw(renderer: Renderer, text: string, signal: AbortSignal): Promise<Buffer> {
  return (await drawWithWarnings(renderer, text, signal)).png
}
