import { randomUUID } from 'node:crypto'
import { accessSync, chmodSync, constants, existsSync, mkdirSync } from 'node:fs'
import { mkdir, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { z } from 'zod'
import { FileLocks } from '../../core/lock.js'
import { Oversized } from './oversized.js'
import { PeopleUse } from './people-use.js'

export interface StoredMirror {
  readonly key: string
  /** Empty if the mirror's metadata file is damaged. */
  readonly fullName: string
  readonly bytes: number
  readonly usedAt: number
}

const METADATA_FILE = 'aegis.json'
/**
 * Every clone lists the mirrors several times. So with many of them, what other processes change is read again only
 * after a time that grows with their number, or cloning all would take quadratic time.
 */
const FEW_MIRRORS = 50
const REMEMBER_MS_PER_MIRROR = 10
const metadata = z.object({ fullName: z.string(), bytes: z.number() })

/**
 * The mirrors on disk. Any of them may vanish at any time, and other processes may be using them too. A method that
 * changes a key's files must be called under that key's lock.
 */
export class MirrorStore {
  readonly locks: FileLocks
  readonly oversized: Oversized
  readonly peopleUse: PeopleUse
  readonly #root: string
  /** By git folder. */
  readonly #described = new Map<string, StoredMirror>()
  #describedSince = 0

  /** Throws if the folder cannot be written. */
  constructor(root: string) {
    this.#root = root
    this.locks = new FileLocks(join(root, 'locks'))
    this.oversized = new Oversized(join(root, 'oversized'))
    this.peopleUse = new PeopleUse(join(root, 'people'))
    for (const folder of ['mirrors', 'work'].map((name) => join(root, name))) {
      mkdirSync(folder, { recursive: true, mode: 0o700 })
      accessSync(folder, constants.W_OK)
      chmodSync(folder, 0o700)
    }
  }

  gitDir(key: string): string {
    return join(this.#root, 'mirrors', `${key}.git`)
  }

  has(key: string): boolean {
    return existsSync(this.gitDir(key))
  }

  /** Lists the mirrors, least recently used first. */
  async list(): Promise<StoredMirror[]> {
    const names = await readdir(join(this.#root, 'mirrors')).catch(() => [])
    const keys = names.filter((name) => name.endsWith('.git')).map((name) => name.slice(0, -4))
    if (performance.now() - this.#describedSince > (keys.length - FEW_MIRRORS) * REMEMBER_MS_PER_MIRROR) {
      this.#described.clear()
      this.#describedSince = performance.now()
    }
    const mirrors: StoredMirror[] = []
    for (const key of keys) {
      const mirror = this.#described.get(this.gitDir(key)) ?? (await this.#describe(key))
      this.#described.set(this.gitDir(key), mirror)
      mirrors.push(mirror)
    }
    return mirrors.sort((left, right) => left.usedAt - right.usedAt)
  }

  async mirrorBytes(): Promise<number> {
    return (await this.list()).reduce((sum, { bytes }) => sum + bytes, 0)
  }

  indexBytes(): Promise<number> {
    return sizeOf(join(this.#root, 'index'))
  }

  /** Creates a folder to clone into. Its name starts with the key, so the key's lock tells whether it is abandoned. */
  async createTemporary(key: string): Promise<string> {
    const folder = join(this.#root, 'work', `${key}.${randomUUID()}`)
    await mkdir(folder, { recursive: true, mode: 0o700 })
    return folder
  }

  async writeMetadata(gitDir: string, fullName: string): Promise<number> {
    const bytes = await sizeOf(gitDir)
    await writeFile(join(gitDir, METADATA_FILE), JSON.stringify({ fullName, bytes }))
    this.#described.delete(gitDir)
    return bytes
  }

  /** Moves a finished clone into place. An earlier mirror is moved aside, for `clearTemporary` to delete. */
  async install(key: string, built: string): Promise<void> {
    await mkdir(join(this.#root, 'mirrors'), { recursive: true, mode: 0o700 })
    if (this.has(key)) await this.#moveAway(key)
    await rename(built, this.gitDir(key))
    this.#described.delete(this.gitDir(key))
  }

  async markUsed(key: string): Promise<void> {
    await utimes(join(this.gitDir(key), METADATA_FILE), new Date(), new Date()).catch(() => {})
    this.#described.delete(this.gitDir(key))
  }

  /** Moves the mirror aside before deleting it, so that nobody finds half of it. */
  async remove(key: string): Promise<void> {
    await this.#moveAway(key)
    await this.clearTemporary(key)
  }

  /** Deletes the key's temporary folders, including those that a dead process left. */
  async clearTemporary(key: string): Promise<void> {
    for (const name of await this.#temporaryNames())
      if (name.startsWith(`${key}.`)) await erase(join(this.#root, 'work', name))
  }

  /** Deletes the packs that an interrupted fetch leaves, which would count towards the mirror's size. */
  async clearPartialPacks(key: string): Promise<void> {
    const packs = join(this.gitDir(key), 'objects', 'pack')
    for (const name of await readdir(packs).catch(() => [])) if (name.startsWith('tmp_')) await erase(join(packs, name))
  }

  async clearAbandoned(): Promise<void> {
    for (const name of await this.#temporaryNames()) {
      const key = name.slice(0, name.lastIndexOf('.'))
      await this.locks.ifFree(key, () => this.clearTemporary(key))
    }
  }

  #moveAway(key: string): Promise<void> {
    return rename(this.gitDir(key), join(this.#root, 'work', `${key}.${randomUUID()}`)).catch(() =>
      erase(this.gitDir(key)),
    )
  }

  #temporaryNames(): Promise<string[]> {
    return readdir(join(this.#root, 'work')).catch(() => [])
  }

  async #describe(key: string): Promise<StoredMirror> {
    const path = join(this.gitDir(key), METADATA_FILE)
    try {
      return { key, ...metadata.parse(JSON.parse(await readFile(path, 'utf8'))), usedAt: (await stat(path)).mtimeMs }
    } catch {
      return { key, fullName: '', bytes: await sizeOf(this.gitDir(key)), usedAt: 0 }
    }
  }
}

function erase(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 3 })
}

export async function sizeOf(folder: string): Promise<number> {
  let bytes = 0
  for (const name of await readdir(folder, { recursive: true }).catch(() => [])) {
    const found = await stat(join(folder, name)).catch(() => undefined)
    if (found?.isFile()) bytes += found.size
  }
  return bytes
}
