import { describe, expect, test } from 'vitest'
import { CLIENTS, connect, connectBySignIn, SIGNING_IN_CLIENTS } from '../support/clients.js'
import { KEY, readResult } from '../support/gateway.js'
import { ORDINARY } from '../support/sample-files.js'
import { until } from '../support/scratch.js'
import { addPerson, providerFor, signInEnv } from '../support/sign-in.js'
import { openStream } from '../support/sse.js'
import { CLIENT_ADDRESS, PROXY_NAMES, useProxy } from './proxies.js'

const FILE = { name: 'get_file_contents', arguments: { owner: 'acme', repo: 'backend', filepath: 'src/main.py' } }
const PING = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'ping' })

describe.each(PROXY_NAMES)('behind %s, with TLS and a path prefix', (name) => {
  const overHttp = CLIENTS.filter(({ transport }) => transport !== 'stdio')

  test.for(overHttp)('$name reads a file, and is audited under its own address', async (way, context) => {
    const proxy = await useProxy(context, name)
    const client = await connect(way, proxy)
    expect((await client.listTools()).tools).toEqual(proxy.gateway.app.gateway.listTools())
    expect(readResult(await client.callTool(FILE)).text).toContain(ORDINARY['src/main.py'])
    expect(proxy.gateway.entries().filter(({ result }) => result === 'success')).toContainEqual(
      expect.objectContaining({ tool: FILE.name, transport: way.transport, client_ip: CLIENT_ADDRESS }),
    )
  })

  test.for(SIGNING_IN_CLIENTS)('$name signs in and reads, and no log holds its code', async (way, context) => {
    const proxy = await useProxy(context, name, (publicUrl) => signInEnv({ publicUrl }))
    const provider = providerFor(await addPerson('acme/backend'))
    const client = await connectBySignIn(way, proxy, provider)
    expect(readResult(await client.callTool(FILE)).text).toContain(ORDINARY['src/main.py'])
    expect(proxy.logged()).not.toContain(provider.kept.back.searchParams.get('code'))
  })

  test('a forged X-Forwarded-For neither names the caller nor escapes a block', async (context) => {
    const { url, gateway } = await useProxy(context, name)
    const statuses = []
    for (const [index, key] of [KEY, ...Array(6).fill('0'.repeat(64))].entries()) {
      const headers = { 'x-forwarded-for': `203.0.113.${index}, 127.0.0.1` }
      statuses.push((await fetch(`${url}/mcp/tool/call?name=list_repositories&api_key=${key}`, { headers })).status)
    }
    expect(statuses).toEqual([200, 401, 401, 401, 401, 401, 429])
    const addresses = gateway.entries().flatMap(({ client_ip }) => client_ip ?? [])
    expect(new Set(addresses)).toEqual(new Set([CLIENT_ADDRESS]))
  })

  test('discovery requests find nothing, inside the prefix or outside', async (context) => {
    const { url, origin } = await useProxy(context, name)
    for (const base of [url, origin]) {
      expect((await fetch(`${base}/.well-known/oauth-protected-resource`)).status).toBe(404)
    }
  })

  test('no log holds the key or a session id, even with the gateway down', async (context) => {
    const { url, origin, gateway, logged } = await useProxy(context, name)
    const stream = await openStream({ url })
    expect(stream.endpoint).toMatch(/^\/aegis\/mcp\/sse\?sessionId=/)
    const sessionId = new URL(stream.endpoint, origin).searchParams.get('sessionId')
    const dropped = await openStream({ url })
    dropped.close()

    const post = (address, headers) => fetch(address, { method: 'POST', body: PING, headers })
    const statuses = async () =>
      [
        await post(origin + stream.endpoint),
        await post(`${url}/mcp?api_key=${KEY}`),
        await post(`${url}/mcp`, { authorization: `Bearer ${KEY}`, referer: `${url}/?api_key=${KEY}` }),
        await post(`${origin}/mistyped?api_key=${KEY}`),
      ].map(({ status }) => status)
    expect(await statuses()).toEqual([202, 200, 200, 404])
    expect(await stream.reply(1)).toMatchObject({ result: {} })
    await gateway.stop()
    await stream.ended
    expect(await statuses()).toEqual([502, 502, 502, 404])
    // A redirect repeats the query in a header.
    await fetch(`${url}?api_key=${KEY}`, { redirect: 'manual' })

    await fetch(`${url}/last`)
    await until('the last request in the log', () => logged().includes('/last'))
    expect(logged()).toMatch(/\/mcp\/sse.*\b502\b/)
    for (const secret of [KEY, sessionId, 'sessionId']) expect(logged()).not.toContain(secret)
  })
})
