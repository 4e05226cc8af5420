// Each folder here holds what one release wrote. Its keys were made for these tests, and open nothing else.
import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { scratch } from '../support/scratch.js'

const HERE = fileURLToPath(new URL('.', import.meta.url))

export const RELEASES = readdirSync(HERE).filter((name) => /^\d/.test(name))

export const storedJson = (release, path) => JSON.parse(readFileSync(join(HERE, release, path), 'utf8'))

/** A copy that a test may change. */
export function storedFolder(release, path) {
  const copy = scratch()
  cpSync(join(HERE, release, path), copy, { recursive: true })
  return copy
}
