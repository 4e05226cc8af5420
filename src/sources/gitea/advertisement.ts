import type { Refs } from '../host.js'
import { parseRefLines } from '../refs.js'

const FLUSH = '0000'

/** The refs in git's smart-HTTP advertisement, or `undefined` if it is damaged or was cut short. */
export function parseAdvertisement(bytes: Buffer): Refs | undefined {
  const lines: string[] = []
  let flushes = 0
  for (let at = 0; at < bytes.length; ) {
    const prefix = bytes.toString('latin1', at, at + 4)
    const length = prefix === FLUSH ? 4 : Number.parseInt(prefix, 16)
    if (!/^[0-9a-f]{4}$/.test(prefix) || length < 4 || at + length > bytes.length) return undefined
    if (prefix === FLUSH) flushes += 1
    else lines.push(bytes.toString('utf8', at + 4, at + length))
    at += length
  }
  // One flush packet ends the service line, and a second one ends the list of refs.
  return flushes === 2 ? parseRefLines(lines) : undefined
}
