import { chmodSync, mkdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createPrivateFile } from '../core/atomic-file.js'
import { describeCause, errorCode, ValidationError } from '../core/errors.js'
import type { Settings } from '../core/settings/settings.js'
import { generateKey } from './key.js'

const FILE_NAME = 'local-key'

export function usesLocalKey({ mode, auth }: Settings): boolean {
  return mode === 'local' && auth.enabled && auth.keys.length === 0
}

export function findLocalKey(stateFolder: string): string | undefined {
  try {
    return readFileSync(join(stateFolder, FILE_NAME), 'utf8').trim()
  } catch {
    return undefined
  }
}

/** The key of local mode, made on first use and then kept, so that a connector URL stays valid. */
export function loadLocalKey(stateFolder: string): string {
  const path = join(stateFolder, FILE_NAME)
  let key: string
  try {
    mkdirSync(stateFolder, { recursive: true, mode: 0o700 })
    createIfMissing(path)
    chmodSync(path, 0o600)
    key = readFileSync(path, 'utf8').trim()
  } catch (error) {
    throw new ValidationError(`MCP_API_KEYS is not set, and no key can be kept in ${path}: ${describeCause(error)}.`)
  }
  if (!/^[0-9a-f]{64}$/.test(key)) throw new ValidationError(`${path} is damaged. Delete it to get a new key.`)
  return key
}

function createIfMissing(path: string): void {
  try {
    createPrivateFile(path, `${generateKey()}\n`)
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error
  }
}
