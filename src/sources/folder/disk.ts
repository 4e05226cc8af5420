import { constants, type Dirent, type Stats } from 'node:fs'
import { lstat, open, readlink, realpath } from 'node:fs/promises'
import { join } from 'node:path'
import { AccessDeniedError } from '../../core/errors.js'
import type { EntryKind } from '../../core/paths.js'

export function kindOf(entry: Dirent | Stats): EntryKind {
  if (entry.isSymbolicLink()) return 'link'
  if (entry.isDirectory()) return 'folder'
  return entry.isFile() ? 'file' : 'special'
}

export async function kindAt(path: string): Promise<EntryKind | undefined> {
  return lstat(path).then(kindOf, () => undefined)
}

/** Such folders are hidden, since a bare repository's objects hold every denied file that was ever committed. */
export async function isGitFolder(folder: string): Promise<boolean> {
  if ((await kindAt(join(folder, 'HEAD'))) !== 'file') return false
  return (await kindAt(join(folder, 'objects'))) === 'folder' && (await kindAt(join(folder, 'refs'))) === 'folder'
}

/** Reads at most `maxBytes` of a regular file. `path` must be its real path. */
export async function readStart(path: string, maxBytes: number): Promise<Buffer> {
  const swapped = (): Error =>
    new AccessDeniedError(
      'The path changed while it was read, or is not spelled as list_files shows it.',
      'path_denied',
    )
  if ((await realpath(path)) !== path) throw swapped()
  // Should a FIFO have taken its place, opening must not wait for a writer.
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK)
  try {
    // Linux can say what was in fact opened.
    const opened = await readlink(`/proc/self/fd/${file.fd}`).catch(() => realpath(path))
    const stats = await file.stat()
    if (opened !== path || !stats.isFile()) throw swapped()
    const bytes = Buffer.alloc(Math.min(stats.size, maxBytes))
    let filled = 0
    while (filled < bytes.length) {
      const { bytesRead } = await file.read(bytes, filled, bytes.length - filled, filled)
      if (bytesRead === 0) break
      filled += bytesRead
    }
    return bytes.subarray(0, filled)
  } finally {
    await file.close()
  }
}
