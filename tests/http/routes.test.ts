import { once } from 'node:events'
import { request } from 'node:http'
import { afterEach, expect, test, vi } from 'vitest'
import { giteaEnv, KEY, localEnv, useGateway } from '../support/gateway.js'
import { answer, hold, startProxy, when } from '../support/proxy.js'
import { freePort, until } from '../support/scratch.js'

afterEach(() => vi.useRealTimers())

const get = async ({ url }, path, options) => {
  const response = await fetch(url + path, options)
  return [response.status, await response.json()]
}

test('the open routes have their fixed shapes', async () => {
  const gateway = await useGateway(giteaEnv())
  expect(await get(gateway, '/')).toEqual([
    200,
    { name: 'AegisGitea MCP', version: expect.stringMatching(/^\d+\.\d+\.\d+$/), status: 'running' },
  ])
  expect(await get(gateway, '/health')).toEqual([200, { status: 'healthy', gitea_connected: true }])
  const [, { tools }] = await get(gateway, '/mcp/tools')
  expect(tools[0]).toEqual({
    name: 'list_repositories',
    description: expect.any(String),
    inputSchema: expect.any(Object),
  })
  expect(await get(await useGateway(localEnv()), '/health')).toEqual([
    200,
    { status: 'healthy', gitea_connected: false },
  ])
})

test('/health asks Gitea once in 5 s, and follows it down and up', async () => {
  vi.useFakeTimers({ toFake: ['performance'] })
  const proxy = await startProxy()
  const gateway = await useGateway(giteaEnv(proxy.url))
  proxy.requests.length = 0
  proxy.fault = answer(502)
  vi.advanceTimersByTime(5000)
  const answers = await Promise.all(Array.from({ length: 10 }, () => get(gateway, '/health')))
  expect(answers).toEqual(Array(10).fill([503, { status: 'unhealthy', gitea_connected: false }]))
  expect(proxy.requests).toEqual(['GET /api/v1/user'])
  proxy.fault = undefined
  vi.advanceTimersByTime(5000)
  expect((await get(gateway, '/health'))[0]).toBe(200)
})

test('an unreachable Gitea does not stop the start', async () => {
  const gateway = await useGateway(giteaEnv(`http://127.0.0.1:${await freePort()}`))
  expect((await get(gateway, '/health'))[0]).toBe(503)
  expect((await gateway.rest('list_repositories')).text).toContain('connection refused')
})

test('a tool is called by POST or GET, and a failed one is still a 200', async () => {
  const gateway = await useGateway(localEnv())
  const args = { owner: 'local', repo: 'frontend' }
  const posted = await (await gateway.post('/mcp/tool/call', { name: 'get_file_tree', arguments: args })).json()
  expect(posted).toEqual({
    content: [{ type: 'text', text: expect.stringContaining('app.ts') }, expect.any(Object)],
    isError: false,
  })
  const query = new URLSearchParams({ name: 'get_file_tree', arguments: JSON.stringify(args), api_key: KEY })
  expect(await get(gateway, `/mcp/tool/call?${query}`)).toEqual([200, posted])
  const failed = await gateway.post('/mcp/tool/call', { name: 'get_file_tree' })
  expect([failed.status, await failed.json()]).toEqual([
    200,
    { content: [{ type: 'text', text: expect.stringMatching(/^Error: /) }], isError: true },
  ])
})

test.each([
  [{ name: 'delete_repository' }, 404, 'Unknown tool'],
  [{ name: 'constructor' }, 404, 'Unknown tool'],
  ['{"name":', 400, 'not valid JSON'],
  ['', 400, 'not valid JSON'],
  ['[]', 400, 'name must be'],
  [{ name: 5 }, 400, 'name must be'],
  [{ name: 'list_repositories', arguments: [] }, 400, 'arguments must be'],
  [{ name: 'x'.repeat(1_048_576) }, 413, 'limit of 1048576 bytes'],
])('a bad body (%#) gets its status, and an audit entry', async (body, status, message) => {
  const gateway = await useGateway(localEnv())
  const response = await gateway.post('/mcp/tool/call', body)
  expect([response.status, (await response.json()).message]).toEqual([status, expect.stringContaining(message)])
  expect(gateway.entries().slice(1)).toMatchObject([
    { result: 'pending' },
    { result: 'error', error: expect.stringContaining(message) },
  ])
})

test('probes get a JSON 404 or 405 without a key, never count as failures, and never echo the URL', async () => {
  const gateway = await useGateway({ ...localEnv(), MAX_AUTH_FAILURES: '1' })
  const probes = [
    ['GET', '/.well-known/oauth-protected-resource', 404],
    ['GET', `/mcp/sse/.well-known/openid-configuration?api_key=${KEY}`, 404],
    ['POST', '/register', 404],
    ['GET', `/%zz?api_key=${KEY}`, 400],
    ['GET', '/mcp', 405],
    ['DELETE', '/mcp', 405],
    ['DELETE', '/mcp/sse', 405],
    ['POST', '/mcp/sse?sessionId=unknown', 404],
  ]
  for (const [method, path, status] of probes) {
    const answered = await get(gateway, path, { method })
    expect([path, answered[0]]).toEqual([path, status])
    expect(JSON.stringify(answered)).not.toContain(KEY)
  }
  expect((await fetch(`${gateway.url}/mcp/sse?api_key=${KEY}`, { method: 'HEAD' })).status).toBe(405)
  expect((await fetch(`${gateway.url}/mcp`, { method: 'OPTIONS' })).status).toBe(204)
  expect((await gateway.rest('list_repositories')).isError).toBe(false)
})

test.each([
  ['POST', '/register', 404],
  ['DELETE', '/mcp', 405],
  ['POST', '/mcp', 401],
])('without a key, %s %s is answered before its body is read', async (method, path, status) => {
  const gateway = await useGateway(localEnv())
  const sending = request(gateway.url + path, {
    method,
    headers: { 'content-type': 'text/plain', 'content-length': 1000 },
  })
  sending.write('never finished')
  const [response] = await once(sending, 'response')
  sending.destroy()
  expect(response.statusCode).toBe(status)
})

test('/health does not queue behind calls', async () => {
  vi.useFakeTimers({ toFake: ['performance'] })
  const proxy = await startProxy()
  const gateway = await useGateway(giteaEnv(proxy.url))
  const held = hold()
  proxy.fault = when(/acme/, held.fault)
  const calls = Array.from({ length: 10 }, (_, n) =>
    gateway.call('get_file_tree', { owner: 'acme', repo: `service-1${n}` }),
  )
  await until('every slot to be taken', () => held.waiting.length === 8)
  vi.advanceTimersByTime(5000)
  expect((await get(gateway, '/health'))[0]).toBe(200)
  held.release()
  await Promise.all(calls)
})
