import type { Readable, Writable } from 'node:stream'
import type { ServerContext } from '@modelcontextprotocol/server'
import { serveStdio } from '@modelcontextprotocol/server/stdio'
import type { Identity } from '../core/identity.js'
import type { Caller } from '../gateway/caller.js'
import type { Gateway } from '../gateway/gateway.js'
import { LineTransport } from './line-transport.js'
import { createMcpServer, type RequestContext } from './server.js'

/** Serves one client until its input ends and everything it asked has been answered, or until `stop` aborts. */
export async function serveOverStdio(
  gateway: Gateway,
  identity: Identity,
  input: Readable,
  output: Writable,
  stop: AbortSignal,
): Promise<void> {
  const caller: Caller = { identity, key: null, scope: {}, clientIp: null, transport: 'stdio' }
  const transport = new LineTransport(input, output)
  transport.onunreadable = (problem) => void gateway.recordUnreadable(problem, caller)
  const contextOf = ({ mcpReq }: ServerContext): RequestContext => ({
    caller,
    signal: mcpReq.signal,
    // If the output has closed, the response fails too, which ends the connection.
    notify: ({ method, params }) => void mcpReq.notify({ method, params }).catch(() => {}),
  })
  const connection = serveStdio(() => createMcpServer(gateway, contextOf), { transport })
  await Promise.race([transport.finished, new Promise((stopped) => stop.addEventListener('abort', stopped))])
  await connection.close()
  await gateway.settled()
}
