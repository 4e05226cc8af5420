import { mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'

export interface Sizes {
  /** The cache's limit. */
  readonly maxBytes: number
  /** Gitea's figure for the repository. */
  readonly reportedBytes: number
}

/** Gitea's figure also moves a little whenever it repacks. */
const SHRUNK = 0.9
const REMEMBERED_MS = 7 * 86_400_000

/** The repositories whose clone outgrew the cache, so that no restart tries again. Each is an empty file, `KEY.LIMIT.SIZE`. */
export class Oversized {
  readonly #folder: string

  constructor(folder: string) {
    this.#folder = folder
  }

  async add(key: string, { maxBytes, reportedBytes }: Sizes): Promise<void> {
    await mkdir(this.#folder, { recursive: true, mode: 0o700 })
    await writeFile(join(this.#folder, `${key}.${maxBytes}.${reportedBytes}`), '')
  }

  /** Forgets it once the limit has been raised, the repository has shrunk, or a week has passed. */
  async has(key: string, { maxBytes, reportedBytes }: Sizes): Promise<boolean> {
    for (const name of await readdir(this.#folder).catch(() => [])) {
      const [markedKey, markedMax, markedSize] = name.split('.')
      if (markedKey !== key) continue
      const path = join(this.#folder, name)
      const isRecent = Date.now() - ((await stat(path).catch(() => undefined))?.mtimeMs ?? 0) < REMEMBERED_MS
      if (isRecent && maxBytes <= Number(markedMax) && reportedBytes >= Number(markedSize) * SHRUNK) return true
      await rm(path, { force: true })
    }
    return false
  }
}
