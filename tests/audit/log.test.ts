import { execFileSync } from 'node:child_process'
import { createHmac } from 'node:crypto'
import {
  appendFileSync,
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { pino } from 'pino'
import { expect, onTestFinished, test, vi } from 'vitest'
import { MAX_LINE_BYTES } from '../../src/audit/entry.js'
import { AuditLog, HEAD_PERIOD_MS, LOCK_WAIT_MS } from '../../src/audit/log.js'
import { auditSidecarPaths } from '../../src/audit/sidecars.js'
import { verifyLog } from '../../src/audit/verify/verify.js'
import { ProcessLock } from '../../src/core/process-lock.js'
import { readEntries } from '../support/gateway.js'
import { scratch } from '../support/scratch.js'
import { event, HMAC_KEY, linesOf, newPath, noteKinds, OLD_LINE, runWriter, silent, writeLines } from './logs.js'

function useFakeTimers() {
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
}

test('the first path that can be written is used, its folder made, and the files closed to others', () => {
  const folder = scratch({ file: '' })
  const [blocked, free] = [join(folder, 'file/audit.log'), join(folder, 'new/deep/audit.log')]
  expect(AuditLog.open([blocked, free], silent).path).toBe(free)
  expect(readdirSync(dirname(free)).sort()).toEqual(['.audit.log.head', '.audit.log.lock', 'audit.log'])
  for (const path of [free, ...Object.values(auditSidecarPaths(free))]) expect(statSync(path).mode & 0o007).toBe(0)
  expect(() => AuditLog.open([blocked], silent)).toThrow(/^AUDIT_LOG_PATH /)
})

test('what is not a regular file is refused', () => {
  const fifo = newPath()
  execFileSync('mkfifo', [fifo])
  for (const path of [fifo, scratch(), '/dev/stdout'])
    expect(() => AuditLog.open([path], silent)).toThrow(/^AUDIT_LOG_PATH .*not a regular file/)
})

test('the hashes are as the manual describes them', async () => {
  const hmac = (text) => createHmac('sha256', HMAC_KEY).update(text).digest('hex')
  let prev = '0'.repeat(64)
  for (const [index, line] of linesOf(await runWriter(newPath(), 3, HMAC_KEY)).entries()) {
    const hash = hmac(line.slice(0, line.lastIndexOf(', "hash": ')))
    expect(JSON.parse(line)).toMatchObject({
      seq: index + 1,
      prev,
      hash,
      chain: `hmac-sha256:${hmac('key id').slice(0, 8)}`,
    })
    prev = hash
  }
})

test('any text comes back as given, from a line with nothing invisible in it', async () => {
  const log = AuditLog.open([newPath()], silent)
  const text = '"\\\n\x1b[2J\x9b\u202e\u{e0041}\ud800, "seq": 1'
  await log.append({ ...event(text), details: { [text]: text } })
  expect(readFileSync(log.path, 'utf8')).toMatch(/^[ -~]+\n$/)
  expect(readEntries(log.path)).toMatchObject([{ reason: text, details: { [text]: text } }])
  expect(await verifyLog([log.path])).toMatchObject({ whole: true, entries: 1 })
})

test('a long entry is continued from, and one that could not be read back is refused alone', async () => {
  const log = AuditLog.open([newPath()], silent)
  const written = [MAX_LINE_BYTES, 300_000].map((length) => log.append(event('x'.repeat(length))))
  expect(await Promise.all(written)).toEqual([false, true])
  rmSync(auditSidecarPaths(log.path).head)
  expect(await verifyLog([await runWriter(log.path, 1)])).toMatchObject({ whole: true, entries: 3 })
})

const copyTruncate = (from, to) => {
  copyFileSync(from, to)
  truncateSync(from)
}

test.each([
  ['rename', renameSync],
  ['copytruncate', copyTruncate],
])('two writers follow a rotation by %s, with no signal', async (_name, rotate) => {
  const path = newPath()
  const [one, other] = [AuditLog.open([path], silent), AuditLog.open([path], silent)]
  await one.append(event())
  rotate(path, `${path}.1`)
  // This brings the file back to the very size that `one` knows.
  await other.append(event())
  await one.append(event())
  expect(await verifyLog([path, `${path}.1`])).toMatchObject({ whole: true, entries: 3, notes: [] })
  expect(noteKinds(await verifyLog([path]))).toEqual(['late_start'])
})

test('the chain survives a rotation while stopped', async () => {
  const [path, away] = [await runWriter(newPath(), 3), newPath()]
  renameSync(path, away)
  expect(await verifyLog([await runWriter(path, 2), away])).toMatchObject({ whole: true, entries: 5, notes: [] })
})

test.each([false, true])('a crash before the head is written does no harm (then rotated: %s)', async (rotated) => {
  const path = await runWriter(newPath(), 2)
  const { head } = auditSidecarPaths(path)
  const stale = readFileSync(head)
  await runWriter(path, 2)
  writeFileSync(head, stale)
  if (rotated) renameSync(path, `${path}.1`)
  await runWriter(path, 1)
  expect(await verifyLog(rotated ? [path, `${path}.1`] : [path])).toMatchObject({ whole: true, entries: 5, notes: [] })
})

test('a lost head file is recorded, and the chain goes on', async () => {
  const path = await runWriter(newPath(), 2)
  rmSync(auditSidecarPaths(path).head)
  expect(noteKinds(await verifyLog([path]))).toEqual(['end_unchecked'])
  expect(await verifyLog([await runWriter(path, 1)])).toMatchObject({ whole: true, notes: [{ kind: 'head_lost' }] })
})

test('a torn last line is a crash, before a restart and after', async () => {
  const path = await runWriter(newPath(), 2)
  appendFileSync(path, '{"timestamp": "20')
  const crashed = { whole: true, torn: 1, notes: [{ kind: 'crash', message: expect.stringContaining('audit.log:3') }] }
  expect(await verifyLog([path])).toMatchObject(crashed)
  expect(await verifyLog([await runWriter(path, 1)])).toMatchObject({ ...crashed, entries: 4 })
})

test('the chain begins after the lines of AegisGitea MCP', async () => {
  const path = await runWriter(writeLines([OLD_LINE, OLD_LINE]), 2, HMAC_KEY)
  const verdict = await verifyLog([path], { hmacKey: HMAC_KEY })
  expect(verdict).toMatchObject({ whole: true, unchained: 2, entries: 2, notes: [{ kind: 'unchained' }] })
})

test('an entry waits for the lock, but not for ever', async () => {
  useFakeTimers()
  const log = AuditLog.open([newPath()], silent)
  const lock = new ProcessLock(auditSidecarPaths(log.path).lock)
  expect(lock.tryAcquire()).toBe(true)
  const early = log.append(event('early'))
  await vi.advanceTimersByTimeAsync(LOCK_WAIT_MS - 100)
  const late = log.append(event('late'))
  await vi.advanceTimersByTimeAsync(200)
  lock.close()
  await vi.advanceTimersByTimeAsync(10)
  expect([await early, await late]).toEqual([false, true])
  expect(readEntries(log.path)).toMatchObject([{ reason: 'late' }])
})

test('the head goes to the ordinary log when it has moved, and at the stop', async () => {
  useFakeTimers()
  const heads = []
  const log = AuditLog.open([newPath()], pino({}, { write: (line) => heads.push(JSON.parse(line).audit_head) }))
  log.start()
  void log.append(event())
  await vi.advanceTimersByTimeAsync(3 * HEAD_PERIOD_MS)
  void log.append(event())
  log.close()
  expect(heads).toEqual(readEntries(log.path).map(({ seq, hash }) => `${seq}:${hash}`))
  expect(heads).toHaveLength(2)
})
