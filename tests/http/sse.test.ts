import { once } from 'node:events'
import { get } from 'node:http'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { afterEach, expect, test, vi } from 'vitest'
import { fingerprintOf } from '../../src/keys/key.js'
import { BAD_POSTS, sendBadPost } from '../support/bad-posts.js'
import { giteaEnv, KEY, localEnv, OTHER_KEY, useGateway } from '../support/gateway.js'
import { hold, startProxy } from '../support/proxy.js'
import { PNG } from '../support/sample-files.js'
import { scratch, until } from '../support/scratch.js'
import { openStream } from '../support/sse.js'
import { oneCommit } from '../support/work-tree.js'

afterEach(() => vi.useRealTimers())

const list = { id: 1, method: 'tools/call', params: { name: 'list_repositories' } }

test('a stream names where to post, and takes calls with neither key nor handshake', async () => {
  const stream = await openStream(await useGateway(localEnv()))
  expect(stream.endpoint).toMatch(/^\/mcp\/sse\?sessionId=[0-9a-f]{64}$/)
  expect(Object.fromEntries(stream.response.headers)).toMatchObject({
    'content-type': 'text/event-stream',
    'cache-control': 'no-cache, no-transform',
    'x-accel-buffering': 'no',
  })
  expect((await stream.post(list)).status).toBe(202)
  expect((await stream.reply(1)).result.content[0].text).toContain('local/backend')
})

test("the endpoint has PUBLIC_URL's prefix", async () => {
  const stream = await openStream(await useGateway({ ...localEnv(), PUBLIC_URL: 'https://example.org/ai/aegis/' }))
  expect(stream.endpoint).toMatch(/^\/ai\/aegis\/mcp\/sse\?sessionId=/)
})

test('a comment is sent every 15 s', async () => {
  const gateway = await useGateway(localEnv())
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })
  const stream = await openStream(gateway)
  vi.advanceTimersByTime(30_000)
  vi.useRealTimers()
  await until('the comments', () => stream.text.match(/^:/gm).length >= 2)
  expect(stream.text.match(/^:/gm)).toHaveLength(2)
})

test('a session id works on its own route only, and only while the stream is open', async () => {
  const gateway = await useGateway(localEnv())
  const stream = await openStream(gateway)
  const query = stream.endpoint.split('?')[1]
  for (const path of ['/mcp', '/mcp/tool/call'])
    expect((await gateway.post(`${path}?${query}`, list, { key: '' })).status).toBe(401)
  stream.close()
  expect(await until('the session to end', async () => (await stream.post(list)).status === 404)).toBe(true)
})

test('a key holds 64 streams, and a closed one makes room for another', async () => {
  const gateway = await useGateway(localEnv())
  const streams = await Promise.all(Array.from({ length: 64 }, () => openStream(gateway)))
  expect((await openStream(gateway)).response.status).toBe(429)
  expect((await openStream(gateway, OTHER_KEY)).response.status).toBe(200)
  streams[0].close()
  await until('room for a stream', async () => (await openStream(gateway)).response.ok)
})

test('a stop lets running calls finish, on streams too, then ends the streams', async () => {
  const proxy = await startProxy()
  const gateway = await useGateway(giteaEnv(proxy.url))
  const [busy, idle] = [await openStream(gateway), await openStream(gateway)]
  const held = hold()
  proxy.fault = held.fault
  await busy.post(list)
  const overRest = gateway.rest('list_repositories')
  await until('both calls', () => gateway.entries().filter(({ result }) => result === 'pending').length === 2)
  const stopped = gateway.stop()
  expect(await idle.ended).toBe('cleanly')
  held.release()
  await stopped
  expect([(await overRest).isError, (await busy.reply(1)).result.isError, await busy.ended]).toEqual([
    false,
    false,
    'cleanly',
  ])
})

test('a burst of large replies arrives whole; a client that does not read them has to pause', async () => {
  const picture = Buffer.concat([PNG, Buffer.alloc(1_000_000)])
  const gateway = await useGateway({
    PROJECT_ROOT: oneCommit({ 'a.png': picture }, { folder: join(scratch(), 'app') }).folder,
  })
  const [stream] = await once(get(`${gateway.url}/mcp/sse?api_key=${KEY}`), 'response')
  const [, endpoint] = /data: (.*)/.exec(await until('the endpoint', () => stream.read()))
  const params = { name: 'get_file_contents', arguments: { owner: 'local', repo: 'app', filepath: 'a.png' } }
  const post = async () =>
    (await gateway.post(endpoint, { jsonrpc: '2.0', id: 1, method: 'tools/call', params })).status
  let accepted = 0
  while (accepted < 200 && (await post()) === 202) accepted += 1
  expect(await post()).toBe(429)
  let replies = 0
  createInterface(stream).on('line', (line) => {
    if (line.length > picture.length) replies += 1
  })
  await until('every reply', () => replies === accepted)
  expect(await post()).toBe(202)
})

test('a client that probes for 2026-07-28 on a stream is told to fall back', async () => {
  const stream = await openStream(await useGateway(localEnv()))
  const _meta = {
    'io.modelcontextprotocol/protocolVersion': '2026-07-28',
    'io.modelcontextprotocol/clientCapabilities': {},
  }
  expect((await stream.post({ id: 'probe', method: 'server/discover', params: { _meta } })).status).toBe(202)
  expect((await stream.reply('probe')).error.code).toBe(-32601)
})

test.each(BAD_POSTS)("a post with $name is counted and audited under the stream's key", async (bad) => {
  const gateway = await useGateway({ ...localEnv(), RATE_LIMIT_PER_MINUTE: '2' })
  const url = gateway.url + (await openStream(gateway)).endpoint
  const statuses = [await sendBadPost(url, bad), await sendBadPost(url, bad), await sendBadPost(url, bad)]
  expect(statuses).toEqual([bad.status, 429, 429])
  const key = fingerprintOf(KEY)
  expect(gateway.entries().slice(1)).toMatchObject([
    { key, transport: 'sse', result: 'pending' },
    { key, transport: 'sse', error_kind: 'validation' },
    { key, reason: 'rate_limited' },
  ])
})
