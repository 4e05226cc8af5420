import { parseMoment } from '../core/dates.js'
import { ValidationError } from '../core/errors.js'
import * as parse from '../core/settings/values.js'
import { showControls } from '../core/text.js'
import { createScopedKey, describeUnreadable, readScopedKeys, revokeScopedKey, stateOf } from '../keys/scoped.js'
import { type Flags, someSettings } from './settings.js'

export interface CreateOptions {
  readonly repos?: string
  readonly toolsets?: string
  readonly expires?: string
}

const DAY_MS = 86_400_000

export async function create(flags: Flags, name: string, options: CreateOptions): Promise<void> {
  const { keysFolder } = someSettings(flags, [])
  const now = new Date()
  const limits = {
    repos: option('--repos', options.repos, parse.repositoryGlobs),
    toolsets: option('--toolsets', options.toolsets, (text) => [...parse.toolsets(text)]),
    expires_at: option('--expires', options.expires, (text) => expiry(text, now)),
  }
  console.log(await createScopedKey(keysFolder, name, limits, now))
  console.error(`Key "${name}" works within 5 s, with no restart. ${keysFolder} holds only its hash, so keep it now.`)
}

export async function list(flags: Flags): Promise<void> {
  const { keysFolder } = someSettings(flags, [])
  const { records, damaged, unreadable } = await readScopedKeys(keysFolder)
  const rows = records.map((record) => [
    record.name,
    stateOf(record, Date.now()),
    record.repos?.join(',') ?? 'all',
    record.toolsets?.join(',') ?? 'all',
    record.created_at.slice(0, 10),
    record.expires_at?.replace(/:\d\d\.\d+Z$/, 'Z') ?? 'never',
  ])
  const heading = ['NAME', 'STATE', 'REPOSITORIES', 'TOOLSETS', 'CREATED', 'EXPIRES']
  if (rows.length > 0) console.log(table([heading, ...rows]))
  else if (damaged.length === 0) console.log(`${keysFolder} holds no scoped key.`)
  for (const path of damaged) {
    const failure = unreadable.find((failed) => failed.path === path)
    const note = failure
      ? `${describeUnreadable(failure)}. The list is incomplete.`
      : `${path} is damaged; its key does not work.`
    console.error(showControls(note))
  }
  if (unreadable.length > 0) process.exitCode = 1
}

export async function revoke(flags: Flags, name: string): Promise<void> {
  await revokeScopedKey(someSettings(flags, []).keysFolder, name, new Date())
  console.error(`Key "${name}" stops working within 5 s, and its open streams end.`)
}

/** An option that is given but empty is refused, since an unset shell variable must not make a key without limits. */
function option<T>(flag: string, text: string | undefined, parser: parse.Parser<T>): T | null {
  try {
    return text === undefined ? null : parser(text.trim())
  } catch (error) {
    throw error instanceof ValidationError ? new ValidationError(`${flag} ${error.message}.`) : error
  }
}

/** A date without a time means the end of that day in UTC. */
function expiry(text: string, now: Date): string {
  const [, days] = /^(\d{1,5})d$/.exec(text) ?? []
  const at = days ? now.getTime() + Number(days) * DAY_MS : parseMoment(text, 'end')
  if (at <= now.getTime()) throw new ValidationError('is in the past')
  return new Date(at).toISOString()
}

function table(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0))
  const pad = (cell: string, column: number): string => showControls(cell).padEnd(width(column))
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n')
}
