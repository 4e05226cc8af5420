import { once } from 'node:events'
import { connect } from 'node:net'
import { describe, expect, onTestFinished, test } from 'vitest'
import { LoadGuard, MAX_RUNNING_CALLS } from '../../src/http/load-guard.js'
import { giteaEnv, KEY, OTHER_KEY, useGateway } from '../support/gateway.js'
import { hold, startProxy } from '../support/proxy.js'
import { until } from '../support/scratch.js'
import { openStream } from '../support/sse.js'

const call = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name: 'list_repositories' } }
const cancel = { jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId: 1 } }

/** A gateway whose calls all wait for Gitea. */
async function stalledGateway(env) {
  const [proxy, held] = [await startProxy(), hold()]
  const gateway = await useGateway({ ...giteaEnv(proxy.url), ...env })
  proxy.fault = held.fault
  onTestFinished(() => void (held.released || held.release()))
  const running = () => gateway.app.gateway.runningCalls
  return { gateway, held, running, untilRunning: (count) => until(`${count} calls`, () => running() === count) }
}

describe('shares', () => {
  const guardFor = (activeCount) => new LoadGuard({ activeCount })
  function fill(guard, key, calls = 1) {
    const releases = []
    try {
      for (;;) releases.push(guard.acquire({ key, clientIp: '192.0.2.1' }, calls))
    } catch (error) {
      expect(error.status).toBe(503)
      return releases
    }
  }

  test('each busy key leaves room for the next', () => {
    const guard = guardFor(20)
    const shares = Array.from({ length: 14 }, (_, key) => fill(guard, `key-${key}`).length)
    expect(shares).toEqual([90, 22, 6, ...Array(10).fill(1), 0])
  })

  test('the only key gets every slot, and batches get no more', () => {
    expect(fill(guardFor(1), 'only')).toHaveLength(MAX_RUNNING_CALLS)
    expect(fill(guardFor(1), 'only', 20)).toHaveLength(6)
  })

  test('freed slots can be taken again', () => {
    const guard = guardFor(2)
    for (const release of fill(guard, 'a', 20)) release()
    expect(fill(guard, 'b')).toHaveLength(90)
  })

  test('batches, streams and REST draw on one share, and another key is still served', async () => {
    const { gateway, held, untilRunning } = await stalledGateway()
    const stream = await openStream(gateway)
    const batches = [1, 2, 3].map(() => gateway.post('/mcp', Array(20).fill(call)))
    const overRest = Array.from({ length: 10 }, () => gateway.rest('list_repositories'))
    await gateway.post(stream.endpoint, Array(20).fill(call))
    await untilRunning(90)
    const shed = [
      await gateway.post('/mcp', call),
      await gateway.post('/mcp/tool/call', call.params),
      await stream.post(call),
    ]
    expect(shed.map(({ status }) => status)).toEqual([503, 503, 503])
    expect((await gateway.rpc('ping')).result).toEqual({})
    const other = gateway.call('list_repositories', {}, { key: OTHER_KEY })
    await untilRunning(91)
    held.release()
    expect((await other).isError).toBe(false)
    await Promise.all([...batches, ...overRest])
    await untilRunning(0)
    const again = await Promise.all(Array.from({ length: 90 }, () => gateway.post('/mcp', call)))
    expect(again.filter(({ ok }) => !ok)).toEqual([])
  })
})

describe('a call ends', () => {
  test.each([
    ['/mcp/tool/call', call.params],
    ['/mcp', call],
    ['/mcp/sse', [call, call]],
  ])('when its request to %s is closed', async (path, body) => {
    const { gateway, held, untilRunning } = await stalledGateway()
    const controller = new AbortController()
    const request = gateway.post(path, body, { signal: controller.signal })
    await until('the request to Gitea', () => held.waiting.length > 0)
    controller.abort()
    await expect(request).rejects.toThrow()
    await untilRunning(0)
    expect(gateway.entries().at(-1).error).toBe('The call was cancelled.')
  })

  test('when its stream is closed', async () => {
    const { gateway, untilRunning } = await stalledGateway()
    const stream = await openStream(gateway)
    await stream.post(call)
    await untilRunning(1)
    stream.close()
    await untilRunning(0)
    expect(gateway.entries().at(-1).error).toBe('The call was cancelled.')
  })

  test('when it is cancelled on a stream whose key is over its rate limit', async () => {
    const { gateway, untilRunning } = await stalledGateway({ RATE_LIMIT_PER_MINUTE: '2' })
    const stream = await openStream(gateway)
    await stream.post(call)
    await untilRunning(1)
    expect([(await stream.post(cancel)).status, (await stream.post(cancel)).status]).toEqual([202, 429])
    await untilRunning(0)
  })

  test('when the connection closes on pipelined requests, and so do their streams', async () => {
    const { gateway, untilRunning } = await stalledGateway()
    const socket = connect(new URL(gateway.url).port, '127.0.0.1')
    await once(socket, 'connect')
    const get = (path) => `GET ${path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${KEY}\r\n\r\n`
    socket.write(get('/mcp/tool/call?name=list_repositories').repeat(2) + get('/mcp/sse'))
    await untilRunning(2)
    socket.destroy()
    await untilRunning(0)
    expect(gateway.entries().flatMap(({ error }) => error ?? [])).toEqual(Array(2).fill('The call was cancelled.'))
    expect(await gateway.app.metrics.text()).toContain('aegis_open_streams 0')
  })
})

test.each([
  ['comes from another key', 1, { key: OTHER_KEY }],
  ['comes from another program', 1, { headers: { 'user-agent': 'other' } }],
  ['fits two calls', 2, {}],
])('without a session, a cancellation that %s ends no call', async (_name, count, options) => {
  const { gateway, held, untilRunning } = await stalledGateway()
  const calls = Array.from({ length: count }, () => gateway.call('list_repositories'))
  await untilRunning(count)
  await gateway.post('/mcp', cancel, options)
  held.release()
  expect((await Promise.all(calls)).filter(({ isError }) => isError)).toEqual([])
})
