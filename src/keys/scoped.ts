// Scoped keys are stored only in KEYS_DIR, one file each, so that a damaged file disables just one key.
import { mkdirSync } from 'node:fs'
import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { z } from 'zod'
import { createPrivateFile, replacePrivateFile } from '../core/atomic-file.js'
import { describeCause, errorCode, ValidationError } from '../core/errors.js'
import { nearest } from '../core/nearest.js'
import { SCOPED_KEY_PREFIX } from '../core/product.js'
import { matchRepositories } from '../core/scope.js'
import { KEY_FORMAT_VERSION } from './age.js'
import { digestOf, generateKey } from './key.js'

const NAME = /^[a-z0-9][a-z0-9._-]{0,63}$/i
const FILE_NAME = /^scoped-(.+)\.json$/

const timestamp = z.iso.datetime({ offset: true })

/** Every field is required, so that a missing one is never taken to mean "no limit". */
const scopedRecord = z.object({
  version: z.literal(KEY_FORMAT_VERSION),
  name: z.string().regex(NAME),
  sha256: z.string().regex(/^[0-9a-f]{64}$/),
  repos: z.array(z.string()).nullable(),
  toolsets: z.array(z.string()).nullable(),
  created_at: timestamp,
  expires_at: timestamp.nullable(),
  revoked_at: timestamp.nullable(),
})

export type ScopedRecord = z.infer<typeof scopedRecord>
export type KeyState = 'active' | 'expired' | 'revoked'

export interface ScopedKeys {
  readonly records: readonly ScopedRecord[]
  /** The paths that hold no valid record, or could not be read. */
  readonly damaged: readonly string[]
  /** The subset of `damaged` that failed with an I/O error. These may still hold a valid key. */
  readonly unreadable: readonly Unreadable[]
  readonly folderExists: boolean
}

export interface Unreadable {
  readonly path: string
  readonly cause: string
}

export function describeUnreadable({ path, cause }: Unreadable): string {
  return `KEYS_DIR cannot be read (${path}): ${cause}`
}

export function looksLikeScopedKey(text: string): boolean {
  return text.startsWith(SCOPED_KEY_PREFIX) && /^[0-9a-f]{64}$/.test(text.slice(SCOPED_KEY_PREFIX.length))
}

export function stateOf({ revoked_at, expires_at }: ScopedRecord, now: number): KeyState {
  if (revoked_at !== null) return 'revoked'
  return expires_at !== null && Date.parse(expires_at) <= now ? 'expired' : 'active'
}

export async function readScopedKeys(folder: string): Promise<ScopedKeys> {
  let files: string[]
  try {
    files = (await readdir(folder)).filter((file) => FILE_NAME.test(file)).sort()
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return { records: [], damaged: [], unreadable: [], folderExists: false }
    const unreadable = [{ path: folder, cause: describeCause(error) }]
    return { records: [], damaged: [folder], unreadable, folderExists: true }
  }
  const [records, damaged, unreadable]: [ScopedRecord[], string[], Unreadable[]] = [[], [], []]
  for (const path of files.map((file) => join(folder, file))) {
    const record = await readRecord(folder, path).catch((error: unknown) => {
      unreadable.push({ path, cause: describeCause(error) })
    })
    if (record) records.push(record)
    else damaged.push(path)
  }
  return { records, damaged, unreadable, folderExists: true }
}

export function activeRecords({ records }: ScopedKeys): ScopedRecord[] {
  return records.filter((record) => stateOf(record, Date.now()) === 'active')
}

/** Returns `undefined` if the content is not a valid record. Rejects if the file cannot be read. */
async function readRecord(folder: string, path: string): Promise<ScopedRecord | undefined> {
  const text = await readFile(path, 'utf8')
  try {
    const record = scopedRecord.parse(JSON.parse(text.trim()))
    matchRepositories(record.repos ?? [])
    // A copy under another file name is ignored, since it would stay valid after the key is revoked.
    return recordPath(folder, record.name) === path ? record : undefined
  } catch {
    return undefined
  }
}

export function recordPath(folder: string, name: string): string {
  if (!NAME.test(name))
    throw new ValidationError("A key's name has up to 64 letters, digits, dots, dashes and underscores.")
  return join(folder, `scoped-${name.toLowerCase()}.json`)
}

export type KeyLimits = Pick<ScopedRecord, 'repos' | 'toolsets' | 'expires_at'>

/** Returns the new key. The name of a revoked or expired key may be reused. */
export async function createScopedKey(folder: string, name: string, limits: KeyLimits, now: Date): Promise<string> {
  const path = recordPath(folder, name)
  const key = SCOPED_KEY_PREFIX + generateKey()
  const sha256 = digestOf(key).toString('hex')
  // An existing file is replaced only if its record can be read and shows that the key is no longer active.
  const old = await readRecord(folder, path).catch(() => undefined)
  const write = old && stateOf(old, now.getTime()) !== 'active' ? replacePrivateFile : createPrivateFile
  store(write, path, {
    version: KEY_FORMAT_VERSION,
    name,
    sha256,
    ...limits,
    created_at: now.toISOString(),
    revoked_at: null,
  })
  return key
}

export async function revokeScopedKey(folder: string, name: string, now: Date): Promise<void> {
  const path = recordPath(folder, name)
  const { records, damaged, unreadable } = await readScopedKeys(folder)
  const record = records.find((known) => recordPath(folder, known.name) === path)
  if (record) return store(replacePrivateFile, path, { ...record, revoked_at: record.revoked_at ?? now.toISOString() })
  const failure = unreadable.find((failed) => failed.path === path || failed.path === folder)
  if (failure) throw new ValidationError(`${describeUnreadable(failure)}. The key was not revoked.`)
  if (damaged.includes(path))
    throw new ValidationError(`${path} cannot be read. Delete it to be sure that the key is gone.`)
  const guess = nearest(
    name,
    records.map((known) => known.name),
  )
  throw new ValidationError(`${folder} holds no key named "${name}".${guess ? ` Did you mean "${guess}"?` : ''}`)
}

function store(write: (path: string, content: string) => void, path: string, record: ScopedRecord): void {
  try {
    mkdirSync(join(path, '..'), { recursive: true, mode: 0o700 })
    write(path, `${JSON.stringify(record, null, 2)}\n`)
  } catch (error) {
    if (errorCode(error) === 'EEXIST')
      throw new ValidationError(`A key named "${record.name}" exists. Revoke it first, or choose another name.`)
    throw new ValidationError(`KEYS_DIR cannot be written (${path}): ${describeCause(error)}.`)
  }
}
