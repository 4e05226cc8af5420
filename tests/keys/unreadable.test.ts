// Permissions do not stop root, so these make reads fail in other ways.
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { createScopedKey, revokeScopedKey } from '../../src/keys/scoped.js'
import { runCommand } from '../support/command.js'
import { baseEnv, giteaEnv, KEY, localEnv, useGateway } from '../support/gateway.js'
import { scratch, until } from '../support/scratch.js'
import { openStream } from '../support/sse.js'

const ping = { jsonrpc: '2.0', id: 1, method: 'ping' }
const statusOf = async (gateway, key) => (await gateway.post('/mcp', ping, { key })).status

async function folderWithKey() {
  const folder = join(scratch(), 'keys')
  const key = await createScopedKey(folder, 'team', { repos: null, toolsets: null, expires_at: null }, new Date())
  return { folder, key, record: join(folder, 'scoped-team.json') }
}

/** Puts something else at the path. Gives the way to undo that. */
function swap(path, put) {
  const away = join(scratch(), 'away')
  renameSync(path, away)
  put(path)
  return () => {
    rmSync(path, { recursive: true, force: true })
    renameSync(away, path)
  }
}

const UNREADABLE = [
  ['KEYS_DIR is no folder', ({ folder }) => swap(folder, (path) => writeFileSync(path, ''))],
  ['a record cannot be opened', ({ record }) => swap(record, (path) => symlinkSync(path, path))],
]

test.each([
  ...UNREADABLE,
  ['KEYS_DIR has vanished', ({ folder }) => swap(folder, () => {})],
  ['a record is half written', ({ record }) => swap(record, (path) => writeFileSync(path, '{'))],
])('while %s, its key gets 503, blocks no address and keeps its stream', async (_name, fault) => {
  const made = await folderWithKey()
  const gateway = await useGateway({ ...localEnv(), KEYS_DIR: made.folder, MAX_AUTH_FAILURES: '2' })
  const stream = await openStream(gateway, made.key)
  const mend = fault(made)
  await until('the fault to show', async () => (await statusOf(gateway, made.key)) !== 200)
  const refused = [await gateway.post('/mcp', ping, { key: made.key }), await stream.post(ping)]
  expect(refused.map(({ status, headers }) => [status, headers.get('retry-after')])).toEqual(Array(2).fill([503, '5']))
  expect(gateway.entries().at(-1)).toMatchObject({ reason: 'keys_unreadable', key: 'team' })
  expect(await statusOf(gateway, 'f'.repeat(64))).toBe(401)
  expect(await statusOf(gateway, KEY)).toBe(200)
  mend()
  await until('the key to work', async () => (await statusOf(gateway, made.key)) === 200)
  await stream.post(ping)
  expect((await stream.reply(1)).result).toEqual({})
})

test.each(UNREADABLE)('a start while %s gives 503 until it can be read', async (_name, fault) => {
  const made = await folderWithKey()
  const mend = fault(made)
  const gateway = await useGateway({ ...localEnv(), KEYS_DIR: made.folder, MAX_AUTH_FAILURES: '1' })
  expect(await statusOf(gateway, made.key)).toBe(503)
  mend()
  await until('the key to work', async () => (await statusOf(gateway, made.key)) === 200)
})

test('a key that was revoked stays so while its record cannot be read', async () => {
  const { folder, key, record } = await folderWithKey()
  await revokeScopedKey(folder, 'team', new Date())
  const gateway = await useGateway({ ...localEnv(), KEYS_DIR: folder })
  swap(record, mkdirSync)
  await until('the fault to show', () => gateway.entries().at(-1).reason === 'key_record_damaged')
  expect(await statusOf(gateway, key)).toBe(401)
})

test('a deleted record is no outage', async () => {
  const { folder, key, record } = await folderWithKey()
  const gateway = await useGateway({ ...localEnv(), KEYS_DIR: folder })
  const stream = await openStream(gateway, key)
  rmSync(record)
  await stream.ended
  expect(await statusOf(gateway, key)).toBe(401)
})

test.each(UNREADABLE)('while %s, no command says that there is no key', async (_name, fault) => {
  const made = await folderWithKey()
  fault(made)
  const env = { ...baseEnv(scratch()), ...giteaEnv(), MCP_API_KEYS: '', KEYS_DIR: made.folder }
  for (const [words, code] of [
    ['keys list', 1],
    ['keys revoke team', 1],
    ['keys check-age', 3],
    ['serve', 1],
  ]) {
    const stderr = expect.stringContaining('KEYS_DIR cannot be read')
    expect(await runCommand(words.split(' '), { env }), words).toMatchObject({ code, stdout: '', stderr })
  }
})
