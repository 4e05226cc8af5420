import { mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'

export interface Sizes {
  /** The cache's limit. */
  readonly maxBytes: number
  /** The size that Gitea reports for the repository. */
  readonly reportedBytes: number
}

/** A repository counts as smaller only below this ratio, since the reported size moves a little with every repack. */
const SHRINK_RATIO = 0.9
const REMEMBERED_MS = 7 * 86_400_000

/** Remembers the repositories that outgrew the cache across restarts, each as an empty file named `KEY.LIMIT.SIZE`. */
export class Oversized {
  readonly #folder: string

  constructor(folder: string) {
    this.#folder = folder
  }

  async add(key: string, { maxBytes, reportedBytes }: Sizes): Promise<void> {
    await mkdir(this.#folder, { recursive: true, mode: 0o700 })
    await writeFile(join(this.#folder, `${key}.${maxBytes}.${reportedBytes}`), '')
  }

  /** A repository is forgotten once the limit has been raised, it has shrunk, or a week has passed. */
  async has(key: string, { maxBytes, reportedBytes }: Sizes): Promise<boolean> {
    for (const name of await readdir(this.#folder).catch(() => [])) {
      const [markedKey, markedMax, markedSize] = name.split('.')
      if (markedKey !== key) continue
      const path = join(this.#folder, name)
      const isRecent = Date.now() - ((await stat(path).catch(() => undefined))?.mtimeMs ?? 0) < REMEMBERED_MS
      if (isRecent && maxBytes <= Number(markedMax) && reportedBytes >= Number(markedSize) * SHRINK_RATIO) return true
      await rm(path, { force: true })
    }
    return false
  }
}
