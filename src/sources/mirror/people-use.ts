import { mkdirSync, statSync, writeFileSync } from 'node:fs'
import { readdir, rm } from 'node:fs/promises'
import { join } from 'node:path'

const KEEP_MS = 7 * 86_400_000
const MARK_EVERY_MS = 3_600_000

/**
 * Which mirrors people who signed in have lately had a right to. Nobody can be asked whether some person may still
 * read one, so such a mirror goes by disuse. Each mark is an empty file, which other processes see too.
 */
export class PeopleUse {
  readonly #folder: string
  readonly #markedAt = new Map<string, number>()

  constructor(folder: string) {
    this.#folder = folder
  }

  mark(key: string): void {
    if (Date.now() - (this.#markedAt.get(key) ?? 0) < MARK_EVERY_MS) return
    try {
      mkdirSync(this.#folder, { recursive: true, mode: 0o700 })
      writeFileSync(join(this.#folder, key), '')
      this.#markedAt.set(key, Date.now())
    } catch {
      // Without its mark, a mirror may only have to be cloned again.
    }
  }

  isRecent(key: string): boolean {
    return Date.now() - (statSync(join(this.#folder, key), { throwIfNoEntry: false })?.mtimeMs ?? 0) < KEEP_MS
  }

  async clearOld(): Promise<void> {
    for (const key of await readdir(this.#folder).catch(() => [])) {
      if (this.isRecent(key)) continue
      this.#markedAt.delete(key)
      await rm(join(this.#folder, key), { force: true })
    }
  }
}
