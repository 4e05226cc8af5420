import type { AddressInfo } from 'node:net'
import type { FastifyInstance } from 'fastify'
import { describeCause, errorCode, ValidationError } from '../core/errors.js'
import type { HttpSettings } from '../core/settings/settings.js'

/** Shorter than the 10 s that Docker waits before it kills a container. */
const STOP_GRACE_MS = 8000
const IDLE_SWEEP_MS = 50

/** Returns the URL at which this machine reaches the server. */
export async function listen(app: FastifyInstance, { host, port }: HttpSettings): Promise<string> {
  try {
    await app.listen({ host, port })
  } catch (error) {
    const setting = errorCode(error) === 'EADDRINUSE' || errorCode(error) === 'EACCES' ? 'MCP_PORT' : 'MCP_HOST'
    throw new ValidationError(`Cannot listen on port ${port} of ${host}: ${describeCause(error)}. Change ${setting}.`)
  }
  const name = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host
  return `http://${name.includes(':') ? `[${name}]` : name}:${(app.server.address() as AddressInfo).port}`
}

/** Stops accepting requests, lets running calls finish, and disconnects those that outlast the grace period. */
export async function stop(app: FastifyInstance): Promise<void> {
  const cutOff = setTimeout(() => app.server.closeAllConnections(), STOP_GRACE_MS)
  // Fastify closes idle connections only once. One that becomes idle later would be kept alive and delay the stop.
  const sweep = setInterval(() => app.server.closeIdleConnections(), IDLE_SWEEP_MS)
  try {
    await app.close()
  } finally {
    clearTimeout(cutOff)
    clearInterval(sweep)
  }
}
