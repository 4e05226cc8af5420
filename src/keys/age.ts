import { mkdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { z } from 'zod'
import { replacePrivateFile } from '../core/atomic-file.js'
import { describeCause, errorCode, ValidationError } from '../core/errors.js'
import { fingerprintOf } from './key.js'

export const KEY_FORMAT_VERSION = 1
export const KEY_LIFE_DAYS = 90
export const WARNING_DAYS = 7
const DAY_MS = 86_400_000

const ageRecord = z.object({
  version: z.literal(KEY_FORMAT_VERSION),
  fingerprint: z.string(),
  created_at: z.iso.datetime({ offset: true }),
  due_at: z.iso.datetime({ offset: true }),
})

export type AgeRecord = z.infer<typeof ageRecord>

type Dates = Pick<AgeRecord, 'created_at' | 'due_at'>

export type KeyAge =
  | { readonly state: 'unrecorded' | 'damaged' | 'unreadable' }
  | { readonly state: 'fine' | 'due' | 'overdue'; readonly record: Dates; readonly daysLeft: number }

function recordPath(folder: string, key: string): string {
  return join(folder, `key-${fingerprintOf(key)}.json`)
}

/** Records when a key was made. The record holds its fingerprint, never the key. */
export function recordNewKey(folder: string, key: string, now: Date): AgeRecord {
  const record: AgeRecord = { version: KEY_FORMAT_VERSION, fingerprint: fingerprintOf(key), ...datesFrom(now) }
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 })
    replacePrivateFile(recordPath(folder, key), `${JSON.stringify(record, null, 2)}\n`)
  } catch (error) {
    throw new ValidationError(`KEYS_DIR (${folder}) cannot be written: ${describeCause(error)}.`)
  }
  return record
}

export function ageOf(folder: string, key: string, now: Date): KeyAge {
  try {
    return ageFrom(ageRecord.parse(JSON.parse(readFileSync(recordPath(folder, key), 'utf8'))), now)
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof z.ZodError) return { state: 'damaged' }
    return { state: errorCode(error) === 'ENOENT' ? 'unrecorded' : 'unreadable' }
  }
}

export function ageSince(createdAt: Date, now: Date): KeyAge {
  return ageFrom(datesFrom(createdAt), now)
}

function datesFrom(made: Date): Dates {
  return { created_at: made.toISOString(), due_at: new Date(made.getTime() + KEY_LIFE_DAYS * DAY_MS).toISOString() }
}

function ageFrom(record: Dates, now: Date): KeyAge {
  const daysLeft = (Date.parse(record.due_at) - now.getTime()) / DAY_MS
  return { state: daysLeft < 0 ? 'overdue' : daysLeft <= WARNING_DAYS ? 'due' : 'fine', record, daysLeft }
}
