// The test gateway logs at debug level.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { connect } from 'node:net'
import Fastify from 'fastify'
import { pino } from 'pino'
import { expect, inject, test, vi } from 'vitest'
import { RequestLogController, withRequestSerializer } from '../../src/http/logging.js'
import { BAD_POSTS, sendBadPost } from '../support/bad-posts.js'
import { giteaEnv, KEY, localEnv, useGateway } from '../support/gateway.js'
import { hold, startProxy } from '../support/proxy.js'
import { until } from '../support/scratch.js'
import { openStream } from '../support/sse.js'

const WRONG = 'f'.repeat(64)
const call = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name: 'list_repositories' } }
const linesOf = ({ logs }) => logs.map((line) => JSON.parse(line))

/** Sends the bytes as they are, and then closes the connection. */
async function sendRaw({ url }, text) {
  const socket = connect(new URL(url).port, '127.0.0.1').resume()
  await once(socket.end(text), 'close')
}

/** Requests that succeed, fail and are cut short, each with a secret in it. Returns the secrets. */
async function sendEveryKindOfRequest(gateway, proxy) {
  const stream = await openStream(gateway)
  await stream.post(call)
  await stream.reply(1)
  const paths = [
    `/mcp/tool/call?name=list_repositories&api_key=${KEY}`,
    `/mcp/sse?api_key=${WRONG}`,
    `/mcp?api_key=${KEY}`,
    `/nowhere?api_key=${KEY}`,
    `/mcp/sse&api_key=${KEY}`,
    `/%zz?api_key=${KEY}`,
  ]
  for (const path of paths) await fetch(gateway.url + path)
  for (const bad of BAD_POSTS) {
    for (const path of [stream.endpoint, `/mcp?api_key=${KEY}`]) await sendBadPost(gateway.url + path, bad)
  }
  const head = (target) => `POST ${target} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${KEY}\r\n`
  await sendRaw(gateway, `${head(`/mcp?api_key=${KEY}`)}not a header\r\n\r\n`)
  await sendRaw(gateway, `${head('*')}\r\n`)
  for (const path of [stream.endpoint, `/mcp?api_key=${KEY}`])
    await sendRaw(gateway, `${head(path)}Content-Length: 100\r\n\r\n{"cut short`)

  const held = hold()
  proxy.fault = held.fault
  const controller = new AbortController()
  const { signal } = controller
  // The first call's result is cached, so these ask for something else.
  const slow = { ...call, params: { name: 'get_file_tree', arguments: { owner: 'acme', repo: 'backend' } } }
  const abandoned = [
    gateway.post(`/mcp?api_key=${KEY}`, slow, { signal }),
    gateway.post(`/mcp/tool/call?api_key=${KEY}`, slow.params, { signal }),
  ].map((response) => response.catch(() => {}))
  await stream.post(slow)
  await until('three calls', () => gateway.app.gateway.runningCalls === 3)
  controller.abort()
  stream.close()
  await Promise.all(abandoned)
  await until('the calls to end', () => gateway.app.gateway.runningCalls === 0)
  return [KEY, WRONG, inject('sample').token, stream.endpoint.split('=')[1]]
}

test('no key, token or session id reaches a log', async () => {
  const proxy = await startProxy()
  const gateway = await useGateway(giteaEnv(proxy.url))
  const secrets = await sendEveryKindOfRequest(gateway, proxy)
  await gateway.stop()
  const logged = readFileSync(gateway.auditPath, 'utf8') + gateway.logs.join()
  for (const expected of ['list_repositories', 'request completed', 'client error']) expect(logged).toContain(expected)
  for (const secret of secrets) {
    expect(logged).not.toContain(secret)
    // This is how pino writes a Buffer.
    expect(logged).not.toContain(Buffer.from(secret).join())
  }
})

test('requests write no line above debug level', async () => {
  const proxy = await startProxy()
  const gateway = await useGateway(giteaEnv(proxy.url))
  gateway.logs.length = 0
  await sendEveryKindOfRequest(gateway, proxy)
  expect(linesOf(gateway).filter(({ level }) => level > pino.levels.values.debug)).toEqual([])
})

test('at debug level a request writes one line, with its route', async () => {
  const gateway = await useGateway(localEnv())
  gateway.logs.length = 0
  await gateway.server.inject(`/health?api_key=${KEY}`)
  expect(linesOf(gateway)).toMatchObject([
    { msg: 'request completed', req: { method: 'GET', route: '/health' }, res: { statusCode: 200 } },
  ])
})

test('an unexpected error is logged without the URL, and hidden from the client', async () => {
  const gateway = await useGateway(localEnv())
  vi.spyOn(gateway.app.metrics, 'text').mockRejectedValue(new Error('a bug'))
  const response = await fetch(`${gateway.url}/metrics?api_key=${KEY}`)
  expect(await response.json()).toEqual({ error: 'Internal Server Error', message: 'The gateway failed unexpectedly.' })
  expect(linesOf(gateway).filter(({ err }) => err)).toMatchObject([
    { err: { message: 'a bug' }, req: { route: '/metrics' } },
  ])
  expect(gateway.logs.join()).not.toContain(KEY)
})

test.each([
  ['sends twice', (_request, reply) => void reply.send('once').send('twice')],
  [
    'sends after writing the headers',
    (_request, reply) => {
      reply.raw.writeHead(200)
      try {
        reply.send('late')
      } finally {
        reply.raw.end()
      }
    },
  ],
])("Fastify's warning about a route that %s does not quote the URL", async (_name, handler) => {
  const logs = []
  const logger = pino({ level: 'debug' }, { write: (line) => logs.push(line) })
  const app = Fastify({ loggerInstance: withRequestSerializer(logger), logController: new RequestLogController() })
  await app.get('/', handler).inject(`/?api_key=${KEY}`)
  expect(logs.join()).toContain('reply was already sent')
  expect(logs.join()).not.toContain(KEY)
})
