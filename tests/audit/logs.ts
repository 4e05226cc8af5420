import { randomBytes } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pino } from 'pino'
import { ChainHasher, GENESIS } from '../../src/audit/chain.js'
import { formatEntry } from '../../src/audit/format.js'
import { AuditLog } from '../../src/audit/log.js'
import { scratch } from '../support/scratch.js'

export const HMAC_KEY = randomBytes(32).toString('hex')
export const silent = pino({ enabled: false })

export const newPath = () => join(scratch(), 'audit.log')
export const linesOf = (path) => readFileSync(path, 'utf8').split('\n').slice(0, -1)
export const event = (reason = 'test') => ({ event: 'security_event', reason })
export const noteKinds = ({ notes }) => notes.map(({ kind }) => kind)

export function writeLines(lines, path = newPath()) {
  writeFileSync(path, lines.map((line) => `${line}\n`).join(''))
  return path
}

/** One life of a gateway: it opens the log, writes, and stops. */
export async function runWriter(path, count, key = undefined) {
  const log = AuditLog.open([path], silent, key)
  await Promise.all(Array.from({ length: count }, (_, index) => log.append(event(`entry ${index} é`))))
  log.close()
  return path
}

/** Chained lines, with the timestamps that the entries give. */
export function chainOf(entries, key = undefined, from = GENESIS) {
  const hasher = new ChainHasher(key)
  let head = from
  return entries.map(({ timestamp, ...entry }) => {
    const formatted = formatEntry(entry).replace(/\d[^"]+/, (now) => timestamp ?? now)
    const sealed = hasher.chainEntry(formatted, head, head === GENESIS)
    head = sealed.head
    return sealed.line.trimEnd()
  })
}

/** As AegisGitea MCP wrote it. */
export const OLD_LINE =
  '{"timestamp": "2025-03-01T10:00:00.123456+00:00", "event": "tool_invocation", "correlation_id": "0b0e7c1e-58f3-4f0b-9d55-0c1f6a4d2e77", "tool": "get_file_contents", "owner": "acme", "repo": "old", "path": "a.py", "result": "success", "client_ip": "192.0.2.1"}'
