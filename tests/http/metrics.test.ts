import { expect, test } from 'vitest'
import { MAX_RUNNING_CALLS } from '../../src/http/load-guard.js'
import { giteaEnv, KEY, mirroredEnv, useGateway } from '../support/gateway.js'
import { hold, startProxy } from '../support/proxy.js'
import { until } from '../support/scratch.js'
import { openStream } from '../support/sse.js'

test('/metrics needs a key, counts what happened, and names no repository or path', async () => {
  const gateway = await useGateway(mirroredEnv())
  const vault = { owner: 'acme', repo: 'vault' }
  for (const filepath of ['settings.py', 'settings.py', '.env'])
    await gateway.call('get_file_contents', { ...vault, filepath })
  await gateway.call('search_code', { ...vault, query: 'TIMEOUT' })
  await gateway.rpc('tools/call', { name: 'vault-of-a-caller' })
  await openStream(gateway)
  expect((await fetch(`${gateway.url}/metrics`)).status).toBe(401)

  const response = await fetch(`${gateway.url}/metrics?api_key=${KEY}`)
  const text = await response.text()
  const figures = Object.fromEntries(
    [...text.matchAll(/^(aegis_\S+) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]),
  )
  expect(response.headers.get('content-type')).toContain('text/plain')
  expect(figures).toMatchObject({
    'aegis_call_duration_seconds_count{tool="get_file_contents",result="success"}': 2,
    'aegis_call_duration_seconds_count{tool="unknown",result="error"}': 1,
    'aegis_refusals_total{reason="path_denied"}': 1,
    'aegis_refusals_total{reason="missing_key"}': 1,
    aegis_masked_secrets_total: 4,
    aegis_open_streams: 1,
    aegis_running_calls: 0,
    aegis_gitea_requests_total: gateway.entries().reduce((sum, entry) => sum + (entry.gitea_request_count ?? 0), 0),
  })
  for (const name of [
    'aegis_cache_lookups_total{cache="files",result="hit"}',
    'aegis_mirror_bytes',
    'aegis_index_bytes',
  ])
    expect(figures[name]).toBeGreaterThan(0)
  expect(text).not.toMatch(/vault|acme|settings\.py/)
})

test('under overload every way in is shed with 503 and Retry-After, and then served again', async () => {
  const [proxy, held] = [await startProxy(), hold()]
  const gateway = await useGateway({ ...giteaEnv(proxy.url), MCP_API_KEYS: KEY })
  const stream = await openStream(gateway)
  proxy.fault = held.fault
  const call = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name: 'list_repositories' } }
  const accepted = Array.from({ length: MAX_RUNNING_CALLS }, () => gateway.call('list_repositories'))
  await until('the gateway to be full', () => gateway.app.gateway.runningCalls === MAX_RUNNING_CALLS)
  const shed = [
    await gateway.post('/mcp', call),
    await gateway.post('/mcp/tool/call', call.params),
    await stream.post(call),
  ]
  expect(shed.map(({ status, headers }) => [status, headers.get('retry-after')])).toEqual(Array(3).fill([503, '1']))
  expect(gateway.entries().at(-1).reason).toBe('overloaded')
  held.release()
  expect((await Promise.all(accepted)).filter(({ isError }) => isError)).toEqual([])
  expect((await gateway.post('/mcp', call)).status).toBe(200)
})
