import { readFileSync } from 'node:fs'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { KEY, localEnv, startGateway } from '../support/gateway.js'
import { AWKWARD_NAMES } from '../support/sample-files.js'

let gateway
beforeAll(async () => {
  gateway = await startGateway(localEnv())
})
afterAll(() => gateway.stop())

const message = (method, params, id = 1) => ({ jsonrpc: '2.0', id, method, params })
const envelope = (version = '2026-07-28') => ({
  'io.modelcontextprotocol/protocolVersion': version,
  'io.modelcontextprotocol/clientInfo': { name: 'test', version: '1' },
  'io.modelcontextprotocol/clientCapabilities': {},
})
const modern = (method, params, version = '2026-07-28') =>
  gateway.post('/mcp', message(method, { ...params, _meta: envelope(version) }, 'probe'), {
    headers: {
      'mcp-protocol-version': version,
      'mcp-method': method,
      ...(params?.name && { 'mcp-name': params.name }),
    },
  })

test.each(['2024-11-05', '2025-03-26', '2025-06-18', '2025-11-25'])(
  '%s is spoken, without a session',
  async (protocolVersion) => {
    const response = await gateway.post(
      '/mcp',
      message('initialize', { protocolVersion, capabilities: {}, clientInfo: { name: 't', version: '1' } }),
    )
    expect(response.headers.get('mcp-session-id')).toBeNull()
    expect(response.headers.get('content-type')).toContain('application/json')
    expect((await response.json()).result).toMatchObject({
      protocolVersion,
      capabilities: { tools: {}, resources: {}, prompts: {} },
    })
  },
)

test('server/discover gets a whole answer under its string id', async () => {
  expect(await (await modern('server/discover')).json()).toMatchObject({
    id: 'probe',
    result: {
      resultType: 'complete',
      supportedVersions: ['2026-07-28'],
      capabilities: { tools: {} },
      ttlMs: expect.any(Number),
    },
  })
})

test('2026-07-28 marks its results, ends a subscription at once, and names its versions to a later client', async () => {
  expect((await (await modern('tools/call', { name: 'list_repositories' })).json()).result).toMatchObject({
    resultType: 'complete',
    isError: false,
  })
  expect(await (await modern('subscriptions/listen', { notifications: { toolsListChanged: true } })).text()).toContain(
    '"resultType":"complete"',
  )
  const later = await modern('tools/list', undefined, '2099-01-01')
  expect([later.status, (await later.json()).error.data.supported]).toEqual([400, ['2026-07-28']])
})

test.each(['no/such/method', 'ping', 'logging/setLevel', 'completion/complete', 'resources/subscribe'])(
  'under 2026-07-28 the unknown method %s gets 404',
  async (method) => {
    const response = await modern(method)
    expect([response.status, await response.json()]).toMatchObject([404, { id: 'probe', error: { code: -32601 } }])
  },
)

test('under 2026-07-28 an unknown tool is no unknown method', async () => {
  const response = await modern('tools/call', { name: 'nope' })
  expect([response.status, (await response.json()).error.code]).toEqual([200, -32602])
})

test.each(['2025-03-26', '2025-11-25'])('under %s an unknown method gets 200', async (version) => {
  const response = await gateway.post('/mcp', message('nope'), { headers: { 'mcp-protocol-version': version } })
  expect([response.status, (await response.json()).error.code]).toEqual([200, -32601])
})

test('calls that share an id each get their own answer', async () => {
  const files = Object.entries(AWKWARD_NAMES)
  const read = ([filepath]) => gateway.call('get_file_contents', { owner: 'local', repo: 'backend', filepath })
  const results = await Promise.all(files.map(read))
  expect(results.map(({ text }) => text.split('\n\n')[1])).toEqual(files.map(([, content]) => content))
})

test.each([
  ['/mcp/', {}],
  ['/mcp/sse/', {}],
  ['/mcp', { accept: '*/*' }],
  ['/mcp', { accept: 'application/json' }],
  ['/mcp', { 'content-type': 'application/x-www-form-urlencoded' }],
  ['/mcp', { 'mcp-session-id': 'long-gone' }],
  [`/mcp?api_key=${KEY}`, { authorization: 'Bearer' }],
])('%s with %j is accepted', async (path, headers) => {
  const response = await gateway.post(path, message('ping'), { headers, redirect: 'error' })
  expect(await response.json()).toEqual({ jsonrpc: '2.0', id: 1, result: {} })
})

test('a notification gets 202, and a batch a list', async () => {
  const notification = { jsonrpc: '2.0', method: 'notifications/initialized' }
  const accepted = await gateway.post('/mcp', notification)
  expect([accepted.status, await accepted.text()]).toEqual([202, ''])
  const batch = await gateway.post('/mcp', [message('ping', {}, 'a'), notification, message('nope', {}, 0)])
  expect(await batch.json()).toMatchObject([
    { id: 'a', result: {} },
    { id: 0, error: { code: -32601 } },
  ])
})

test.each([
  ['an empty body', '', {}, 400, -32700],
  ['broken JSON', '{"jsonrpc', {}, 400, -32700],
  ['other JSON', '{"hello":1}', {}, 400, -32600],
  ['null', 'null', {}, 400, -32600],
  ['an empty batch', [], {}, 400, -32600],
  ['a long batch', Array(21).fill(message('ping')), {}, 400, -32600],
  ['an unknown revision', message('ping'), { 'mcp-protocol-version': '2020-01-01' }, 400, -32600],
  ['an unreadable content type', message('ping'), { 'content-type': ';' }, 415, -32000],
  ['an oversized body', `"${'x'.repeat(1_048_576)}"`, {}, 413, -32000],
])('%s gets a JSON-RPC error', async (_name, body, headers, status, code) => {
  const response = await gateway.post('/mcp', body, { headers })
  expect([response.status, await response.json()]).toMatchObject([status, { jsonrpc: '2.0', error: { code } }])
})

test('a malformed call is refused and audited', async () => {
  expect((await gateway.rpc('tools/call', { name: 'get_file_tree', arguments: 'owner=x' })).error.code).toBe(-32602)
  expect(gateway.entries().at(-1)).toMatchObject({ tool: 'get_file_tree', error: 'arguments must be a JSON object.' })
})

test('_meta stays out of every log', async () => {
  await gateway.rpc('tools/call', { name: 'list_repositories', _meta: { 'openai/userLocation': { city: 'Utrecht' } } })
  expect(gateway.entries().at(-1).result).toBe('success')
  expect(readFileSync(gateway.auditPath, 'utf8') + gateway.logs.join()).not.toContain('Utrecht')
})

test.each([
  ['params that are a list', message('tools/call', [1]), {}],
  ['no id', { jsonrpc: '2.0', method: 'tools/call', params: { name: 'list_repositories' } }, {}],
  ['missing headers', message('tools/call', { name: 'list_repositories', _meta: envelope() }), {}],
])('a call with %s never runs, but is audited', async (_name, body, headers) => {
  const before = gateway.entries().length
  await gateway.post('/mcp', body, { headers })
  expect(gateway.entries().slice(before)).toMatchObject([
    { result: 'pending' },
    { result: 'error', error_kind: 'validation' },
  ])
})
