import { timingSafeEqual } from 'node:crypto'
import { matchRepositories, type Scope } from '../core/scope.js'
import { digestOf, fingerprintOf } from './key.js'
import { type KeyState, looksLikeScopedKey, readScopedKeys, recordPath, type ScopedRecord, stateOf } from './scoped.js'

export interface KnownKey {
  /** The key's name in the audit log. */
  readonly name: string
  readonly digest: Buffer
  readonly scope: Scope
  /** `unconfirmed`: it was active when last seen, and its record cannot be read now. */
  state(): KeyState | 'unconfirmed'
}

const RELOAD_MS = 1000

/** The keys from MCP_API_KEYS, and the scoped keys that are currently in KEYS_DIR. */
export class KeyRing {
  readonly #configured: readonly KnownKey[]
  readonly #folder: string
  readonly #onDamaged: (path: string) => void
  #keys: readonly KnownKey[]
  #records: readonly ScopedRecord[] = []
  #damaged: readonly string[] = []
  #isIncomplete = false
  #timer: NodeJS.Timeout | undefined

  /** `onDamaged` is called once for each record that becomes damaged or unreadable. */
  constructor(configured: readonly string[], folder: string, onDamaged: (path: string) => void) {
    this.#configured = configured.map((key) => ({
      name: fingerprintOf(key),
      digest: digestOf(key),
      scope: {},
      state: () => 'active',
    }))
    this.#keys = this.#configured
    this.#folder = folder
    this.#onDamaged = onDamaged
  }

  get activeCount(): number {
    return this.#keys.filter((key) => key.state() === 'active').length
  }

  find(presented: string): KnownKey | undefined {
    return this.#byDigest(digestOf(presented))
  }

  /** Whether the key could belong to a record that cannot be read now. */
  isUnverifiable(presented: string): boolean {
    const key = this.find(presented)
    return key ? key.state() === 'unconfirmed' : this.#isIncomplete && looksLikeScopedKey(presented)
  }

  /** Looks a key up again. Returns `undefined` if it has since been revoked or deleted, or has expired. */
  current({ digest }: KnownKey): KnownKey | undefined {
    const key = this.#byDigest(digest)
    return key?.state() === 'active' || key?.state() === 'unconfirmed' ? key : undefined
  }

  async reload(): Promise<void> {
    const folder = this.#folder
    const { records, unreadable, folderExists, ...found } = await readScopedKeys(folder)
    // A folder that vanishes with its keys is more likely a lost mount than a revocation.
    const hasVanished = !folderExists && this.#records.length > 0
    const damaged = hasVanished ? [folder] : found.damaged
    const unconfirmed = this.#records.filter(
      ({ name }) => damaged.includes(folder) || damaged.includes(recordPath(folder, name)),
    )
    this.#records = [...records, ...unconfirmed]
    this.#isIncomplete = hasVanished || unreadable.length > 0
    this.#keys = [
      ...records.map((record) => scopedKey(record, 'active')),
      ...unconfirmed.map((record) => scopedKey(record, 'unconfirmed')),
      ...this.#configured,
    ]
    for (const path of damaged) if (!this.#damaged.includes(path)) this.#onDamaged(path)
    this.#damaged = damaged
  }

  /** Polls, since change notifications do not cross container mounts and network disks. */
  watch(afterReload: () => void): void {
    this.#timer = setTimeout(async () => {
      await this.reload()
      afterReload()
      this.#timer?.refresh()
    }, RELOAD_MS).unref()
  }

  close(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
  }

  /** Compares with every digest in constant time, so that timing reveals nothing about any key. */
  #byDigest(digest: Buffer): KnownKey | undefined {
    return this.#keys.filter((key) => timingSafeEqual(key.digest, digest))[0]
  }
}

function scopedKey(record: ScopedRecord, whileValid: 'active' | 'unconfirmed'): KnownKey {
  return {
    name: record.name,
    digest: Buffer.from(record.sha256, 'hex'),
    scope: {
      repositories: record.repos ? matchRepositories(record.repos) : undefined,
      toolsets: record.toolsets ?? undefined,
    },
    state: () => {
      const state = stateOf(record, Date.now())
      return state === 'active' ? whileValid : state
    },
  }
}
