import { expect, test } from 'vitest'
import { KEY, mirroredEnv, useGateway } from '../support/gateway.js'
import { answer, hold, startProxy, when, whenFetching } from '../support/proxy.js'
import { until } from '../support/scratch.js'

const TWO = { ALLOWED_REPOS: 'acme/frontend,acme/story,acme/empty' }
const entryOf = (gateway, reason) => gateway.entries().find((entry) => entry.reason === reason)
const ended = (gateway) => until('the indexing', () => entryOf(gateway, 'indexing_ended'))

async function start(fault, env = { INDEX_ON_START: 'true' }) {
  const proxy = await startProxy()
  proxy.fault = fault
  return { proxy, gateway: await useGateway({ ...mirroredEnv(proxy.url), ...TWO, ...env }) }
}

test('it is off by default', async () => {
  const { gateway } = await start(undefined, {})
  expect(gateway.app.indexOnStart).toBeUndefined()
})

test('it indexes what the guards allow, and says so in the audit log, the log and the metrics', async () => {
  const { gateway, proxy } = await start()
  expect((await ended(gateway)).details).toEqual({ pending: 0, indexed: 2, failed: 0 })
  expect(entryOf(gateway, 'indexing_started').details).toEqual({ repositories: 2 })
  expect(gateway.logs.join()).toContain('Indexed 2 of 2 repositories')
  const metrics = await fetch(`${gateway.url}/metrics`, { headers: { authorization: `Bearer ${KEY}` } })
  expect(await metrics.text()).toContain('aegis_index_on_start_repositories{state="indexed"} 2')
  expect(new Set(proxy.fetches.map((url) => url.split('/')[2]))).toEqual(new Set(['frontend.git', 'story.git']))
  proxy.fetches.length = 0
  expect((await gateway.call('search_code', { query: 'verse' })).text).toMatch(/^Found .* of 2 repositories/)
  expect(proxy.fetches).toEqual([])
})

test('a repository that fails does not stop the others', async () => {
  const { gateway } = await start(whenFetching(/frontend/, answer(500)))
  expect((await ended(gateway)).details).toEqual({ pending: 0, indexed: 1, failed: 1 })
})

test('it waits for a Gitea that is still starting', async () => {
  const { gateway, proxy } = await start(answer(502))
  await until('the first try', () => proxy.requests.filter((request) => request.includes('limit=50')).length >= 3)
  proxy.fault = undefined
  expect((await ended(gateway)).details.indexed).toBe(2)
})

test('it pauses for a running call, and goes on if that does not end', async () => {
  const [list, issue] = [hold(), hold()]
  const { gateway, proxy } = await start(when(/limit=50/, list.fault))
  await until('the list', () => list.waiting.length > 0)
  proxy.fault = when(/issues/, issue.fault)
  const running = gateway.call('get_issue', { owner: 'acme', repo: 'frontend', number: 1 })
  await until('the call', () => issue.waiting.length > 0)
  const releasedAt = performance.now()
  list.release()
  await until('the first clone', () => proxy.fetches.length > 0)
  expect(performance.now() - releasedAt).toBeGreaterThan(1000)
  issue.release()
  await running
})

test('the gateway stops in the middle of it, and records how far it came', async () => {
  const held = hold()
  const { gateway } = await start(whenFetching(/story/, held.fault))
  await until('the second clone', () => held.waiting.length > 0)
  await gateway.stop()
  expect(entryOf(gateway, 'indexing_ended').details).toEqual({ pending: 1, indexed: 1, failed: 0 })
})
