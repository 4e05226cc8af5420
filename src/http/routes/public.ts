import type { FastifyInstance } from 'fastify'
import { PRODUCT_NAME, VERSION } from '../../core/product.js'
import type { PluginDeps } from '../deps.js'
import { HttpError } from '../errors.js'

/** The routes that need no key. */
export async function publicRoutes(app: FastifyInstance, { gateway, probe }: PluginDeps): Promise<void> {
  const withHead = { exposeHeadRoute: true }

  app.get('/', withHead, () => ({ name: PRODUCT_NAME, version: VERSION, status: 'running' }))

  app.get('/health', withHead, async (_request, reply) => {
    const gitea = await probe?.()
    const isHealthy = !gitea || gitea.state === 'connected'
    reply.code(isHealthy ? 200 : 503)
    return { status: isHealthy ? 'healthy' : 'unhealthy', gitea_connected: gitea?.state === 'connected' }
  })

  app.get('/mcp/tools', () => ({
    tools: gateway.listTools().map(({ name, description, inputSchema }) => ({ name, description, inputSchema })),
  }))

  // MCP clients routinely try these methods, so they need no key and do not count as failed attempts.
  const methodNotAllowed = (url: string, method: string[], allow: string): void => {
    const reject = (): Promise<never> =>
      Promise.reject(new HttpError(405, `This address takes only ${allow}.`, { headers: { allow } }))
    // The hook answers before any body is read.
    app.route({ url, method, config: { transport: 'http' }, onRequest: reject, handler: reject })
  }
  methodNotAllowed('/mcp', ['GET', 'HEAD', 'DELETE'], 'POST')
  methodNotAllowed('/mcp/sse', ['HEAD', 'DELETE'], 'GET, POST')
}
