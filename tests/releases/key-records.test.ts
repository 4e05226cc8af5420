import { afterEach, describe, expect, test, vi } from 'vitest'
import { ageOf } from '../../src/keys/age.js'
import { fingerprintOf } from '../../src/keys/key.js'
import { runCommand } from '../support/command.js'
import { giteaEnv, useGateway } from '../support/gateway.js'
import { RELEASES, storedFolder, storedJson } from './stored.js'

afterEach(() => vi.useRealTimers())

const DAY_MS = 86_400_000
const ping = { jsonrpc: '2.0', id: 1, method: 'ping' }

describe.each(RELEASES)('the key records of %s', (release) => {
  const keys = storedJson(release, 'test-keys.json').api
  const madeAt = Date.parse(storedJson(release, 'keys/scoped-expiring.json').created_at)
  const after = (days) => new Date(madeAt + days * DAY_MS)

  /** The clock counts from when the records were made, so today's date never matters. */
  function start(days, KEYS_DIR = storedFolder(release, 'keys')) {
    vi.useFakeTimers({ toFake: ['Date'], now: after(days) })
    return useGateway({ ...giteaEnv(), KEYS_DIR })
  }

  test.each([
    ['unlimited', 3650],
    ['Web-Team', 3650],
    ['expiring', 29],
  ])('let %s in after %i days, under its name', async (name, days) => {
    const gateway = await start(days)
    await gateway.call('list_repositories', {}, { key: keys[name] })
    expect(gateway.entries().at(-1)).toMatchObject({ key: name, result: 'success' })
  })

  test.each([
    ['revoked', 1, 'revoked_key'],
    ['expired', 1, 'expired_key'],
    ['expiring', 31, 'expired_key'],
  ])('keep %s out after %i days', async (name, days, reason) => {
    const gateway = await start(days)
    expect((await gateway.post('/mcp', ping, { key: keys[name] })).status).toBe(401)
    expect(gateway.entries().at(-1)).toMatchObject({ key: name, reason })
  })

  test.each([
    ['get_file_tree', 'frontend', { result: 'success' }],
    ['list_refs', 'frontend', { result: 'success' }],
    ['get_file_tree', 'backend', { reason: 'repository_not_allowed' }],
    ['list_issues', 'frontend', { reason: 'toolset_not_allowed' }],
  ])('keep their scope: %s on %s', async (name, repo, outcome) => {
    const gateway = await start(1)
    await gateway.post('/mcp/tool/call', { name, arguments: { owner: 'acme', repo } }, { key: keys['Web-Team'] })
    expect(gateway.entries().at(-1)).toMatchObject(outcome)
  })

  test("tell a configured key's age", () => {
    const folder = storedFolder(release, 'keys')
    const states = [1, 85, 91].map((days) => ageOf(folder, keys.configured, after(days)).state)
    expect(states).toEqual(['fine', 'due', 'overdue'])
  })

  test('are read and changed by the commands', async () => {
    const env = { KEYS_DIR: storedFolder(release, 'keys'), MCP_API_KEYS: keys.configured }
    const run = (...words) => runCommand(['keys', ...words], { env })
    expect((await run('check-age')).stdout).toMatch(new RegExp(`Key ${fingerprintOf(keys.configured)}: .*\\(made \\d`))
    await run('revoke', 'web-team')
    const renewed = (await run('create', 'revoked')).stdout.trim()
    expect((await run('list')).stdout).toMatch(/\nWeb-Team +revoked +acme\/\{front,w\}\* +code,history /)
    const gateway = await start(1, env.KEYS_DIR)
    const statusOf = async (key) => (await gateway.post('/mcp', ping, { key })).status
    const tried = [keys['Web-Team'], keys.revoked, renewed, keys.unlimited]
    expect(await Promise.all(tried.map(statusOf))).toEqual([401, 401, 200, 200])
  })
})
