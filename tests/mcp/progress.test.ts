import { expect, test, vi } from 'vitest'
import { progressReporter } from '../../src/mcp/progress.js'
import { CLIENTS, connect } from '../support/clients.js'
import { mirroredEnv, useGateway } from '../support/gateway.js'
import { hold, startProxy, whenFetching } from '../support/proxy.js'

const SEARCH = { name: 'search_code', arguments: { query: 'verse' } }

async function withHeldClone() {
  const [proxy, held] = [await startProxy(), hold()]
  proxy.fault = whenFetching(/story/, held.fault)
  const env = { ...mirroredEnv(proxy.url), ALLOWED_REPOS: 'acme/story' }
  return { held, env, gateway: await useGateway(env) }
}

test.each(CLIENTS)('$name hears how far the first search is, before its result', async (way) => {
  const { held, env, gateway } = await withHeldClone()
  const client = await connect(way, gateway, env)
  const onprogress = vi.fn(() => held.released || held.release())
  const result = await client.callTool(SEARCH, ...(way.name.startsWith('SDK 1') ? [undefined] : []), { onprogress })
  expect(result.content[0].text).toMatch(/^Found/)
  expect(onprogress.mock.calls[0][0]).toEqual({ progress: 0, total: 1, message: 'Indexed 0 of 1 repository' })
})

test.each([
  ['did not ask', {}, 'application/json, text/event-stream'],
  ['takes only JSON', { _meta: { progressToken: 1 } }, 'application/json'],
])('a client that %s gets plain JSON', async (_what, meta, accept) => {
  const { held, gateway } = await withHeldClone()
  setTimeout(() => held.release(), 1500)
  const { result } = await gateway.rpc('tools/call', { ...SEARCH, ...meta }, { headers: { accept } })
  expect(result.content[0].text).toMatch(/^Found/)
})

test('progress only ever grows', () => {
  const notify = vi.fn()
  const report = progressReporter('t', notify)
  for (const progress of [0, 0, 2, 1, 3]) report({ progress, total: 3, message: '' })
  expect(notify.mock.calls.map(([{ params }]) => params.progress)).toEqual([0, 2, 3])
})
