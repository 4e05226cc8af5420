// The official clients, one for each way in.
import * as v2 from '@modelcontextprotocol/client'
import { StdioClientTransport as StdioV2 } from '@modelcontextprotocol/client/stdio'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { SSEClientTransport } from '@modelcontextprotocol/sdk/client/sse.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js'
import { onTestFinished } from 'vitest'
import { MAIN } from './command.js'
import { KEY } from './gateway.js'

const INFO = { name: 'test', version: '1' }
const legacy = () => new Client(INFO)
const modern = () => new v2.Client(INFO, { versionNegotiation: { mode: { pin: '2026-07-28' } } })
const keyed = ({ url }, path, key) => new URL(`${url}${path}?api_key=${key}`)
const bearer = (key) => ({ requestInit: { headers: { authorization: `Bearer ${key}` } } })

/** A process of its own, with the gateway's settings and its audit log. */
const child = ({ home, auditPath }, env) => ({
  command: process.execPath,
  args: [MAIN, 'stdio'],
  env: { ...env, HOME: home, AUDIT_LOG_PATH: auditPath },
  stderr: 'ignore',
})

export const CLIENTS = [
  {
    name: 'SDK 1 over SSE',
    transport: 'sse',
    make: (to, _env, key) => [legacy(), new SSEClientTransport(keyed(to, '/mcp/sse', key))],
  },
  {
    name: 'SDK 1 on /mcp',
    transport: 'http',
    make: (to, _env, key) => [legacy(), new StreamableHTTPClientTransport(new URL(`${to.url}/mcp`), bearer(key))],
  },
  {
    name: 'SDK 1 posting to /mcp/sse',
    transport: 'http',
    make: (to, _env, key) => [legacy(), new StreamableHTTPClientTransport(keyed(to, '/mcp/sse', key))],
  },
  {
    name: 'SDK 1 on stdio',
    transport: 'stdio',
    make: (to, env) => [legacy(), new StdioClientTransport(child(to, env))],
  },
  {
    name: '2026-07-28 on /mcp',
    transport: 'http',
    make: (to, _env, key) => [modern(), new v2.StreamableHTTPClientTransport(new URL(`${to.url}/mcp`), bearer(key))],
  },
  {
    name: '2026-07-28 on /mcp/sse',
    transport: 'http',
    make: (to, _env, key) => [modern(), new v2.StreamableHTTPClientTransport(keyed(to, '/mcp/sse', key))],
  },
  { name: '2026-07-28 on stdio', transport: 'stdio', make: (to, env) => [modern(), new StdioV2(child(to, env))] },
]

export async function connect({ make }, gateway, env, key = KEY) {
  const [client, transport] = make(gateway, env, key)
  onTestFinished(() => client.close())
  await client.connect(transport)
  return client
}

/** The official clients at /mcp/me. `finish` takes the address at which the browser arrived. */
export const SIGNING_IN_CLIENTS = [
  {
    name: 'SDK 1',
    make: legacy,
    Transport: StreamableHTTPClientTransport,
    finish: (back) => back.searchParams.get('code'),
  },
  { name: 'SDK 2', make: modern, Transport: v2.StreamableHTTPClientTransport, finish: (back) => back.searchParams },
]

/** Connects as an application would: the first try leads to the browser, and the second has a token. */
export async function connectBySignIn({ make, Transport, finish }, { url }, authProvider) {
  const transport = () => new Transport(new URL(`${url}/mcp/me`), { authProvider })
  const first = transport()
  await make()
    .connect(first)
    .catch((error) => authProvider.kept.back ?? Promise.reject(error))
  await first.finishAuth(finish(authProvider.kept.back))
  const client = make()
  onTestFinished(() => client.close())
  await client.connect(transport())
  return client
}
