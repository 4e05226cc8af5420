import { readFileSync, realpathSync, statSync } from 'node:fs'
import { createPrivateFile, replacePrivateFile } from '../core/atomic-file.js'
import { describeCause, GatewayError, ValidationError } from '../core/errors.js'
import { parseEnvFile, setEnvValue } from '../core/settings/env-file.js'
import { type AgeRecord, recordNewKey } from './age.js'
import { generateKey } from './key.js'

export type Rotation = 'grace' | 'replace'

export interface Rotated {
  readonly key: string
  readonly record: AgeRecord
  readonly backup: string
}

/** Puts a new key into a settings file, in addition to the old ones (`grace`) or instead of them. */
export function rotateKeys(envFile: string, keysFolder: string, rotation: Rotation, now: Date): Rotated {
  try {
    // If the file is a symbolic link, its target is replaced and the link is kept.
    const target = realpathSync(envFile)
    const before = readFileSync(target)
    const { assignments, problems } = parseEnvFile(before)
    if (problems.length > 0) throw new ValidationError(`${envFile}: ${problems.join('; ')}. Nothing was changed.`)
    if (assignments.get('MCP_API_KEYS_FILE')?.value) {
      throw new ValidationError('The keys come from MCP_API_KEYS_FILE. Put a key from "keys generate" into that file.')
    }
    const old = rotation === 'grace' ? (assignments.get('MCP_API_KEYS')?.value ?? '').replace(/[\s,]+$/, '') : ''
    const key = generateKey()
    const record = recordNewKey(keysFolder, key, now)
    const backup = `${envFile}.backup-${now.toISOString().replace(/[-:.]/g, '')}`
    createPrivateFile(backup, before)
    replacePrivateFile(target, setEnvValue(before, 'MCP_API_KEYS', old ? `${old},${key}` : key), statSync(target))
    return { key, record, backup }
  } catch (error) {
    if (error instanceof GatewayError) throw error
    throw new ValidationError(
      `${envFile} cannot be changed: ${describeCause(error)}. "keys generate" makes a key alone.`,
    )
  }
}
