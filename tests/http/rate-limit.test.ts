import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { fingerprintOf } from '../../src/keys/key.js'
import { KEY, localEnv, OTHER_KEY, useGateway } from '../support/gateway.js'
import { openStream } from '../support/sse.js'

beforeEach(() => vi.useFakeTimers({ toFake: ['performance'] }))
afterEach(() => vi.useRealTimers())

const ping = { jsonrpc: '2.0', id: 1, method: 'ping' }
const start = (limit, env) => useGateway({ ...localEnv(), RATE_LIMIT_PER_MINUTE: `${limit}`, ...env })
const pingFrom = ({ server }, remoteAddress) =>
  server.inject({ method: 'POST', url: `/mcp?api_key=${KEY}`, payload: ping, remoteAddress })

/** The status, and those of the limit's headers that the response has. */
const limitsOf = ({ status, headers }) => ({
  status,
  ...Object.fromEntries(
    [...headers]
      .filter(([name]) => /^x-ratelimit-|^retry-after$/.test(name))
      .map(([name, value]) => [name.replace('x-ratelimit-', ''), Number(value)]),
  ),
})

test('the headers follow a rolling window', async () => {
  const gateway = await start(2)
  const send = async () => limitsOf(await gateway.post('/mcp', ping))
  expect(await send()).toEqual({ status: 200, limit: 2, remaining: 1, reset: 60 })
  vi.advanceTimersByTime(45_000)
  expect(await send()).toEqual({ status: 200, limit: 2, remaining: 0, reset: 15 })
  expect(await send()).toEqual({ status: 429, limit: 2, remaining: 0, reset: 15, 'retry-after': 15 })
  vi.advanceTimersByTime(15_000)
  expect(await send()).toEqual({ status: 200, limit: 2, remaining: 0, reset: 45 })
})

test('the limit is per key, across addresses and routes', async () => {
  const gateway = await start(2)
  await pingFrom(gateway, '192.0.2.1')
  await gateway.rest('list_repositories')
  expect((await fetch(`${gateway.url}/metrics?api_key=${KEY}`)).status).toBe(429)
  expect((await gateway.post('/mcp', ping, { key: OTHER_KEY })).status).toBe(200)
})

test('with keys off, the limit is per address', async () => {
  const gateway = await start(1, { AUTH_ENABLED: 'false' })
  await pingFrom(gateway, '192.0.2.1')
  expect((await pingFrom(gateway, '192.0.2.1')).statusCode).toBe(429)
  expect((await pingFrom(gateway, '192.0.2.2')).statusCode).toBe(200)
})

test("a 429 is in the route's own protocol, and is audited and counted", async () => {
  const gateway = await start(1)
  await gateway.post('/mcp', ping)
  const message = 'Over the limit of 1 requests a minute.'
  expect(await gateway.rpc('ping')).toEqual({ jsonrpc: '2.0', id: null, error: { code: -32000, message } })
  expect(await (await gateway.post('/mcp/tool/call', {})).json()).toEqual({ error: 'Too Many Requests', message })
  expect(gateway.entries().slice(1)).toMatchObject([
    { event: 'access_denied', reason: 'rate_limited', key: fingerprintOf(KEY), client_ip: '127.0.0.1' },
  ])
  expect(await gateway.app.metrics.text()).toContain('aegis_refusals_total{reason="rate_limited"} 2')
})

test('each message of a batch counts', async () => {
  const gateway = await start(5)
  const send = async () => limitsOf(await gateway.post('/mcp', [ping, ping, ping]))
  expect(await send()).toEqual({ status: 200, limit: 5, remaining: 2, reset: 60 })
  expect(await send()).toEqual({ status: 429, limit: 5, remaining: 0, reset: 60, 'retry-after': 60 })
})

test("opening a stream, and each message posted to it, counts against the stream's key", async () => {
  const gateway = await start(4)
  const stream = await openStream(gateway)
  const send = async (body) => limitsOf(await gateway.post(stream.endpoint, body, { key: '' }))
  expect(limitsOf(stream.response)).toEqual({ status: 200, limit: 4, remaining: 3, reset: 60 })
  expect(await send([ping, ping])).toEqual({ status: 202, limit: 4, remaining: 1, reset: 60 })
  expect(await send('{"broken')).toEqual({ status: 400, limit: 4, remaining: 0, reset: 60 })
  expect(await send(ping)).toEqual({ status: 429, limit: 4, remaining: 0, reset: 60, 'retry-after': 60 })
  expect((await gateway.post('/mcp', ping)).status).toBe(429)
})

test('public routes and requests without a valid key are not counted', async () => {
  const gateway = await start(1)
  expect(limitsOf(await fetch(`${gateway.url}/health?api_key=${KEY}`))).toEqual({ status: 200 })
  expect(limitsOf(await fetch(`${gateway.url}/nowhere?api_key=${KEY}`))).toEqual({ status: 404 })
  expect(limitsOf(await gateway.post('/mcp', ping, { key: '' }))).toEqual({ status: 401 })
  expect((await gateway.post('/mcp', ping)).status).toBe(200)
})

test('a limit of 0 is off, and sends no headers', async () => {
  const gateway = await start(0)
  expect(limitsOf(await gateway.post('/mcp', [ping, ping]))).toEqual({ status: 200 })
  expect(limitsOf(await (await openStream(gateway)).post(ping))).toEqual({ status: 202 })
})

test('CORS lets a page read the headers', async () => {
  const gateway = await start(1)
  const { headers } = await gateway.post('/mcp', ping, { headers: { origin: 'https://claude.ai' } })
  expect(headers.get('access-control-expose-headers')).toBe(
    'retry-after, www-authenticate, x-ratelimit-limit, x-ratelimit-remaining, x-ratelimit-reset',
  )
})
