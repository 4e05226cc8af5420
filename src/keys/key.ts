import { createHash, randomBytes } from 'node:crypto'

export function generateKey(): string {
  return randomBytes(32).toString('hex')
}

export function digestOf(key: string): Buffer {
  return createHash('sha256').update(key).digest()
}

/** Identifies a key in logs and records without revealing it. */
export function fingerprintOf(key: string): string {
  return digestOf(key).toString('hex', 0, 6)
}
