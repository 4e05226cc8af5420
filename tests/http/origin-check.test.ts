import { get } from 'node:http'
import { expect, test } from 'vitest'
import { KEY, localEnv, useGateway } from '../support/gateway.js'
import { openStream } from '../support/sse.js'

const WRONG = 'f'.repeat(64)
const ping = { jsonrpc: '2.0', id: 1, method: 'ping' }
const start = (env) => useGateway({ ...localEnv(), ...env })

const withHeaders = ({ url }, headers) =>
  new Promise((resolve) => get(`${url}/mcp/tools`, { headers }, (response) => resolve(response.resume().statusCode)))

test('our own origins and the listed ones pass; others get 403, whatever Host says', async () => {
  const gateway = await start({ PUBLIC_URL: 'https://mcp.example.org/aegis' })
  for (const origin of [gateway.url, 'https://mcp.example.org', 'https://chatgpt.com', 'https://claude.ai']) {
    expect(await withHeaders(gateway, { origin })).toBe(200)
  }
  for (const origin of ['http://evil.example', 'null', 'http://localhost:1', 'https://chatgpt.com.evil.example']) {
    expect(await withHeaders(gateway, { origin, host: 'evil.example' })).toBe(403)
  }
  expect(gateway.entries().slice(1)).toMatchObject([{ event: 'access_denied', reason: 'origin_not_allowed' }])
})

test('a listed origin gets CORS headers on a preflight, a refusal and a stream', async () => {
  const origin = 'https://app.example.org'
  const gateway = await start({ CORS_ORIGINS: `${origin}/` })
  const asking = {
    origin,
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'authorization',
  }
  const preflight = await fetch(`${gateway.url}/mcp`, { method: 'OPTIONS', headers: asking })
  expect(preflight.headers.get('access-control-allow-headers')).toBe('authorization')
  const refusal = await gateway.post('/mcp', ping, { key: WRONG, headers: { origin } })
  for (const { headers } of [preflight, refusal, (await openStream(gateway, KEY, { origin })).response]) {
    expect(headers.get('access-control-allow-origin')).toBe(origin)
  }
})

test('with keys off, none is needed, and Host is checked', async () => {
  const gateway = await start({ AUTH_ENABLED: 'false', MCP_DOMAIN: 'mcp.example.org' })
  expect((await gateway.rest('list_repositories', {}, { key: '' })).isError).toBe(false)
  expect(gateway.entries()[0].reason).toBe('started_without_auth')
  const hosts = ['localhost:8080', '[::1]:80', 'mcp.example.org', 'rebound.example']
  expect(await Promise.all(hosts.map((host) => withHeaders(gateway, { host })))).toEqual([200, 200, 200, 403])
})
