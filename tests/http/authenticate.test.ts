import { afterEach, describe, expect, test, vi } from 'vitest'
import { KEY, localEnv, useGateway } from '../support/gateway.js'

afterEach(() => vi.useRealTimers())

const WRONG = 'f'.repeat(64)
const ping = { jsonrpc: '2.0', id: 1, method: 'ping' }
const start = (env) => useGateway({ ...localEnv(), ...env })

/** A request as if from that address. Nothing is sent to it. */
const pingFrom = ({ server }, key, remoteAddress = '192.0.2.1', headers = {}) =>
  server.inject({
    method: 'POST',
    url: '/mcp',
    payload: ping,
    remoteAddress,
    headers: { authorization: `Bearer ${key}`, ...headers },
  })
const statusOf = async (...how) => (await pingFrom(...how)).statusCode
const reasons = (gateway) =>
  gateway
    .entries()
    .slice(1)
    .map(({ event, reason }) => `${event} ${reason}`)

describe('keys', () => {
  test.each([
    ['GET', '/mcp/sse'],
    ['POST', '/mcp/sse'],
    ['POST', '/mcp'],
    ['GET', '/mcp/tool/call'],
    ['POST', '/mcp/tool/call'],
  ])('%s %s needs one', async (method, path) => {
    const gateway = await start()
    for (const query of ['', `?api_key=${WRONG}`, `?api_key=${KEY.slice(0, -1)}`]) {
      expect((await fetch(gateway.url + path + query, { method })).status).toBe(401)
    }
  })

  test('refusals are audited, and a malformed key is a security event', async () => {
    const gateway = await start()
    for (const key of ['', WRONG, 'short']) await pingFrom(gateway, key)
    expect(gateway.entries()[0]).toMatchObject({
      event: 'security_event',
      reason: 'started_with_auth',
      details: { keys: 2 },
    })
    expect(reasons(gateway)).toEqual([
      'access_denied missing_key',
      'access_denied invalid_key',
      'access_denied invalid_key',
      'security_event malformed_key',
    ])
    expect(gateway.entries().at(-1).client_ip).toBe('192.0.2.1')
  })
})

describe('the throttle', () => {
  test('an address is blocked, right keys too, until the window has passed; blocked requests do not extend it', async () => {
    vi.useFakeTimers({ toFake: ['performance'] })
    const gateway = await start()
    await pingFrom(gateway, WRONG)
    vi.advanceTimersByTime(250_000)
    for (let n = 0; n < 4; n += 1) expect(await statusOf(gateway, WRONG)).toBe(401)
    expect(reasons(gateway).at(-1)).toBe('security_event address_blocked')
    vi.advanceTimersByTime(200_000)
    for (const key of [KEY, ...Array(9).fill(WRONG)]) {
      expect(await pingFrom(gateway, key)).toMatchObject({ statusCode: 429, headers: { 'retry-after': '100' } })
    }
    expect(await statusOf(gateway, KEY, '192.0.2.2')).toBe(200)
    expect((await gateway.server.inject({ url: '/health', remoteAddress: '192.0.2.1' })).statusCode).toBe(200)
    vi.advanceTimersByTime(100_000)
    expect(await statusOf(gateway, KEY)).toBe(200)
  })

  test('guesses sent at once get no more tries', async () => {
    const gateway = await start()
    const statuses = await Promise.all(Array.from({ length: 50 }, () => statusOf(gateway, WRONG)))
    expect(statuses.filter((status) => status === 401)).toHaveLength(5)
  })

  test('AUTH_BLOCK_VALID_KEYS=false lets a right key through', async () => {
    const gateway = await start({ MAX_AUTH_FAILURES: '1', AUTH_BLOCK_VALID_KEYS: 'false' })
    expect([await statusOf(gateway, WRONG), await statusOf(gateway, KEY), await statusOf(gateway, WRONG)]).toEqual([
      401, 200, 429,
    ])
  })

  test('IPv6 counts by /64, and a mapped IPv4 address as itself', async () => {
    const gateway = await start({ MAX_AUTH_FAILURES: '1' })
    for (const address of ['2001:db8:0:1::a', '::ffff:192.0.2.1']) await pingFrom(gateway, WRONG, address)
    const addresses = ['2001:db8:0:1:ffff::b', '2001:db8:0:2::a', '192.0.2.1', '::ffff:192.0.2.2']
    expect(await Promise.all(addresses.map((address) => statusOf(gateway, KEY, address)))).toEqual([429, 200, 429, 200])
  })

  test('repeats from a blocked address are counted in one entry', async () => {
    const gateway = await start({ MAX_AUTH_FAILURES: '1' })
    for (let n = 0; n < 302; n += 1) await pingFrom(gateway, WRONG)
    await gateway.stop()
    expect(gateway.entries().slice(3)).toMatchObject([
      { reason: 'address_blocked' },
      { reason: 'address_blocked', count: 300 },
    ])
  })

  test('a flood from many addresses is counted too', async () => {
    const gateway = await start()
    for (let n = 0; n < 800; n += 1) await pingFrom(gateway, WRONG, `2001:db8:${n}::1`)
    await gateway.stop()
    expect(gateway.entries()).toHaveLength(502)
    expect(gateway.entries().at(-1)).toMatchObject({ reason: 'too_many_denials_to_list', count: 300 })
  })

  test('X-Forwarded-For counts only from a trusted proxy; from others it gets one warning', async () => {
    const gateway = await start({ TRUST_PROXY: '192.0.2.0/28' })
    const seenAs = async (peer, forwarded) => {
      await pingFrom(gateway, WRONG, peer, { 'x-forwarded-for': forwarded })
      return gateway.entries().at(-1).client_ip
    }
    expect(await seenAs('192.0.2.1', '203.0.113.9, 198.51.100.7')).toBe('198.51.100.7')
    expect(await seenAs('192.0.2.1', 'not an address')).toBe('192.0.2.1')
    expect(gateway.logs.join()).not.toContain('TRUST_PROXY')
    for (const forged of ['198.51.100.1', '198.51.100.2']) expect(await seenAs('192.0.2.99', forged)).toBe('192.0.2.99')
    expect(gateway.logs.filter((line) => line.includes('TRUST_PROXY'))).toHaveLength(1)
  })
})
