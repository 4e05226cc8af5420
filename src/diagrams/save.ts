import { randomBytes } from 'node:crypto'
import { lstat, mkdir, rename, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { AccessDeniedError, describeCause, ExternalServiceError, errorCode, GatewayError } from '../core/errors.js'

const MAX_NAME_CHARS = 80
/** File systems allow 255 bytes, and `.png` takes four. */
const MAX_NAME_BYTES = 251

/** Makes a file name from a title. Combining marks are kept, since many scripts cannot be written without them. */
export function pictureName(title: string): string {
  const spaced = title.normalize().trim().replace(/\s/g, '_')
  const words = spaced.match(/\p{L}\p{M}*|[\p{Nd}_-]/gu) ?? []
  const kept = [...words.join('')].slice(0, MAX_NAME_CHARS)
  while (Buffer.byteLength(kept.join('')) > MAX_NAME_BYTES) kept.pop()
  return kept.join('') || 'diagram'
}

/** Writes to `path` below `root` without following links. A link that has the picture's name is replaced. */
export async function savePicture(root: string, path: string, png: Buffer): Promise<void> {
  try {
    let folder = root
    for (const name of path.split('/').slice(0, -1)) {
      folder = join(folder, name)
      await requireFolder(folder)
    }
    const temporary = join(folder, `.${randomBytes(6).toString('hex')}.tmp`)
    try {
      await writeFile(temporary, png, { flag: 'wx' })
      await rename(temporary, join(root, path))
    } finally {
      await rm(temporary, { force: true })
    }
  } catch (error) {
    if (error instanceof GatewayError) throw error
    throw new ExternalServiceError(`DIAGRAM_OUT_DIR cannot be written: ${describeCause(error)}.`)
  }
}

async function requireFolder(folder: string): Promise<void> {
  await mkdir(folder).catch((error: unknown) => {
    if (errorCode(error) !== 'EEXIST') throw error
  })
  if (!(await lstat(folder)).isDirectory())
    throw new AccessDeniedError('DIAGRAM_OUT_DIR leads through a link or a file. Set it to a real folder.')
}
