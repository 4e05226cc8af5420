import { readChainFields } from '../chain.js'
import { parseFields } from '../entry.js'
import { parseTime } from '../report/since.js'

const OUR_FIELDS = ['version', 'seq', 'prev', 'chain', 'hash', 'served', 'transport', 'key']

export function timeOf(line: Buffer): number | undefined {
  const timestamp = parseFields(line)?.timestamp
  return typeof timestamp === 'string' ? parseTime(timestamp) : undefined
}

/** The time of a line in the unchained format of AegisGitea MCP. One of our lines without its chain fields has none. */
export function timeOfUnchained(line: Buffer): number | undefined {
  const fields = parseFields(line)
  if (typeof fields?.timestamp !== 'string' || typeof fields.event !== 'string') return undefined
  return OUR_FIELDS.some((name) => name in fields) ? undefined : parseTime(fields.timestamp)
}

/** Removes `key` from a line outside the chain: anyone can write one, so it must not attribute a call to a key. */
export function withoutUnchainedKey(line: Buffer): Buffer {
  const fields = readChainFields(line) ? undefined : parseFields(line)
  return fields && 'key' in fields ? Buffer.from(JSON.stringify({ ...fields, key: undefined })) : line
}
