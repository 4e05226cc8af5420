// Only the key goes to standard output, so that a script can capture it. Explanations go to standard error.
import { resolve } from 'node:path'
import { createInterface } from 'node:readline/promises'
import { ValidationError } from '../core/errors.js'
import { plural, showControls } from '../core/text.js'
import { ageOf, ageSince, type KeyAge, recordNewKey } from '../keys/age.js'
import { fingerprintOf, generateKey } from '../keys/key.js'
import { findLocalKey, usesLocalKey } from '../keys/local-key.js'
import { type Rotation, rotateKeys } from '../keys/rotate.js'
import { activeRecords, describeUnreadable, readScopedKeys } from '../keys/scoped.js'
import { DEFAULT_ENV_FILE, type Flags, someSettings } from './settings.js'

const EXIT_CODES: Record<KeyAge['state'], number> = {
  fine: 0,
  unrecorded: 0,
  damaged: 0,
  unreadable: 0,
  due: 1,
  overdue: 2,
}
const EXIT_UNKNOWN = 3

export function generate(flags: Flags): void {
  const { keysFolder } = someSettings(flags, [])
  const key = generateKey()
  const { fingerprint, due_at } = recordNewKey(keysFolder, key, new Date())
  console.log(key)
  console.error(`Add this key to MCP_API_KEYS and restart the gateway. It is stored nowhere, so keep it now.`)
  console.error(`The audit log will call it ${fingerprint}. It is due for rotation on ${day(due_at)}.`)
}

export async function rotate(flags: Flags, options: { grace?: boolean; replace?: boolean }): Promise<void> {
  const rotation = options.grace ? 'grace' : options.replace ? 'replace' : await askRotation()
  // --replace must work even when MCP_API_KEYS is invalid, since it is the way to repair that.
  const { keysFolder } = someSettings(flags, rotation === 'grace' ? ['MCP_API_KEYS'] : [])
  const envFile = resolve(flags.envFile ?? DEFAULT_ENV_FILE)
  const { key, record, backup } = rotateKeys(envFile, keysFolder, rotation, new Date())
  console.log(key)
  console.error(
    `The new key is in ${envFile}, ${rotation === 'grace' ? 'beside' : 'in place of'} the old. Backup: ${backup}`,
  )
  console.error(
    `Restart the gateway, and give your clients the new key. It is due for rotation on ${day(record.due_at)}.`,
  )
  if (rotation === 'grace') console.error('Once they have it, take the old key out of MCP_API_KEYS.')
  if (process.env.MCP_API_KEYS || process.env.MCP_API_KEYS_FILE) {
    console.error('Warning: keys are also set in the environment, which goes before the file.')
  }
}

async function askRotation(): Promise<Rotation> {
  const choose = 'Choose --grace (old keys stay valid) or --replace (they stop working). Nothing was changed.'
  if (!process.stdin.isTTY) throw new ValidationError(choose)
  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  const question = 'Keep the old keys valid for now (g), or replace them (r)? '
  const answer = (await terminal.question(question).catch(() => '')).trim().toLowerCase()
  terminal.close()
  const rotation = (['grace', 'replace'] as const).find((word) => answer !== '' && word.startsWith(answer))
  if (!rotation) throw new ValidationError(choose)
  return rotation
}

export async function checkAge(flags: Flags): Promise<void> {
  // Set first, because a bad setting would otherwise exit with 1, which here means "due soon".
  process.exitCode = EXIT_UNKNOWN
  const settings = someSettings(flags, ['MCP_API_KEYS'])
  const localKey = usesLocalKey(settings) ? findLocalKey(settings.stateFolder) : undefined
  const keys = localKey ? [localKey] : settings.auth.keys
  const now = new Date()
  const scoped = await readScopedKeys(settings.keysFolder)
  const ages = [
    ...keys.map((key) => ({ name: fingerprintOf(key), age: ageOf(settings.keysFolder, key, now) })),
    ...activeRecords(scoped).map(({ name, created_at }) => ({ name, age: ageSince(new Date(created_at), now) })),
  ]
  const isIncomplete = scoped.unreadable.length > 0 || ages.some(({ age }) => age.state === 'unreadable')
  if (ages.length === 0 && !isIncomplete) console.log('No key is in use.')
  for (const { name, age } of ages) console.log(`Key ${name}: ${describeAge(age)}`)
  for (const failure of scoped.unreadable)
    console.error(showControls(`${describeUnreadable(failure)}. Keys that it holds were not judged.`))
  const worst = Math.max(0, ...ages.map(({ age }) => EXIT_CODES[age.state]))
  process.exitCode = worst === 0 && isIncomplete ? EXIT_UNKNOWN : worst
}

function describeAge(age: KeyAge): string {
  if (!('record' in age))
    return `unknown age (${age.state === 'unrecorded' ? 'KEYS_DIR has no record of it' : 'its record cannot be read'})`
  const days = plural(Math.ceil(Math.abs(age.daysLeft)), 'day')
  const dates = `made ${day(age.record.created_at)}, due ${day(age.record.due_at)}`
  if (age.state === 'fine') return `fine, ${days} left (${dates})`
  return `${age.state === 'due' ? `due in ${days}` : `overdue by ${days}`} (${dates}). Replace it.`
}

function day(timestamp: string): string {
  return timestamp.slice(0, 10)
}
