import type { ZodType } from 'zod'
import { ExternalServiceError } from '../../core/errors.js'
import type { Sealer } from '../sealer.js'
import type { StoreBackend } from './backend.js'

export const STORE_FORMAT_VERSION = 1

/** One kind of record. Its name is stored as it is, and a record's id only as a keyed hash. */
export interface RecordKind<T> {
  readonly name: string
  readonly schema: ZodType<T>
  /** When a record expires, counted from now. */
  readonly ttlMs: (value: T) => number
}

/** Called before something is stored for a stranger. It throws if too much has been. */
export type BeforeStoring = () => Promise<void>

/** The store belongs to another key or version. Waiting does not help, and reading on would sign everybody out. */
export class StoreMismatchError extends ExternalServiceError {}

/** Holds `VERSION KEY_CHECK`, unsealed. */
const FORMAT_NAME = 'format'
/** It is written again with use, and outlasts every record. */
const FORMAT_TTL_MS = 400 * 86_400_000
const FORMAT_CHECK_EVERY_MS = 3_600_000
const MAX_TRIES = 50

/** Records that are sealed, each under a key bound to its name. So a copy gives nothing, and none can be moved. */
export class SignInStore {
  readonly #backend: StoreBackend
  readonly #sealer: Sealer
  #checkedAt = Number.NEGATIVE_INFINITY

  constructor(backend: StoreBackend, sealer: Sealer) {
    this.#backend = backend
    this.#sealer = sealer
  }

  get label(): string {
    return this.#backend.label
  }

  async checkFormat(): Promise<void> {
    if (Math.abs(Date.now() - this.#checkedAt) < FORMAT_CHECK_EVERY_MS) return
    const own = `${STORE_FORMAT_VERSION} ${this.#sealer.digest('key check', '')}`
    const found = await this.#backend.get(FORMAT_NAME)
    const advice = 'To sign everybody out and start afresh, run "aegis-mcp sign-ins clear".'
    if (found !== undefined && !found.startsWith(`${STORE_FORMAT_VERSION} `))
      throw new StoreMismatchError('The store of sign-ins has the format of a newer version.', advice)
    if (found !== undefined && found !== own)
      throw new StoreMismatchError('The store of sign-ins was sealed with another OAUTH_STORE_KEY.', advice)
    if (!(await this.#backend.swap(FORMAT_NAME, found, own, FORMAT_TTL_MS))) return this.checkFormat()
    this.#checkedAt = Date.now()
  }

  async get<T>(kind: RecordKind<T>, id: string): Promise<T | undefined> {
    return (await this.#read(kind, this.#nameOf(kind, id))).value
  }

  /**
   * Replaces a record by what `change` makes of it, atomically, so `change` may run more than once. `undefined` stands
   * for no record. Returning the record itself writes nothing.
   */
  async update<T>(
    kind: RecordKind<T>,
    id: string,
    change: (value: T | undefined) => T | undefined,
  ): Promise<{ before: T | undefined; after: T | undefined }> {
    const name = this.#nameOf(kind, id)
    for (let tries = 0; tries < MAX_TRIES; tries += 1) {
      const { sealed, value: before } = await this.#read(kind, name)
      const after = change(before)
      if (after === before) return { before, after }
      const next = after === undefined ? undefined : await this.#sealer.seal(name, after)
      if (await this.#backend.swap(name, sealed, next, after === undefined ? 0 : kind.ttlMs(after)))
        return { before, after }
    }
    throw new ExternalServiceError('The store of sign-ins is busy.')
  }

  /** Returns false, and changes nothing, if there is such a record already. */
  async add<T>(kind: RecordKind<T>, id: string, value: T): Promise<boolean> {
    return (await this.update(kind, id, (found) => found ?? value)).before === undefined
  }

  /** Deletes a record. Of all who try at once, one gets it. */
  async take<T>(kind: RecordKind<T>, id: string): Promise<T | undefined> {
    return (await this.update(kind, id, () => undefined)).before
  }

  async list<T>(kind: RecordKind<T>): Promise<T[]> {
    const values: T[] = []
    for (const name of await this.#backend.names(`${kind.name}:`)) {
      const { value } = await this.#read(kind, name)
      if (value !== undefined) values.push(value)
    }
    return values
  }

  /** Deletes everything, whatever its key and version. */
  async clear(): Promise<void> {
    for (const name of await this.#backend.names(''))
      await this.#backend.swap(name, await this.#backend.get(name), undefined, 0)
  }

  close(): void {
    this.#backend.close()
  }

  async #read<T>(kind: RecordKind<T>, name: string): Promise<{ sealed?: string; value?: T }> {
    await this.checkFormat()
    const sealed = await this.#backend.get(name)
    return sealed === undefined ? {} : { sealed, value: await this.#sealer.open(name, sealed, kind.schema) }
  }

  #nameOf({ name }: { name: string }, id: string): string {
    return `${name}:${this.#sealer.digest('name', id)}`
  }
}
