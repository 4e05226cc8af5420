import { imageDimensionsFromData } from 'image-dimensions'
import { ValidationError } from '../core/errors.js'
import { MAX_PICTURE_BYTES, MAX_PICTURE_SIDE } from '../diagrams/renderer.js'

const SHOWN_TYPES = ['png', 'jpeg', 'gif', 'webp']

/** Returns a picture's MIME type, or `undefined` for other bytes. Throws if it is too large for any client. */
export function imageTypeOf(bytes: Buffer): string | undefined {
  const { type = '', width = 0, height = 0 } = imageDimensionsFromData(new Uint8Array(bytes)) ?? {}
  if (!SHOWN_TYPES.includes(type) || width * height === 0) return undefined
  if (Math.max(width, height) <= MAX_PICTURE_SIDE && bytes.length <= MAX_PICTURE_BYTES) return `image/${type}`
  throw new ValidationError(
    `The picture has ${width} by ${height} pixels and ${bytes.length} bytes. A model can be shown at most ` +
      `${MAX_PICTURE_SIDE} pixels a side and ${MAX_PICTURE_BYTES} bytes. Open it in a browser.`,
  )
}
