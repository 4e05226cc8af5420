import type { FastifyInstance, FastifyRequest } from 'fastify'
import { isRecord } from '../../gateway/arguments.js'
import type { ToolRequest } from '../../gateway/gateway.js'
import { abortOnDisconnect } from '../connection.js'
import type { PluginDeps } from '../deps.js'
import { HttpError } from '../errors.js'
import { parseJson, queryValue } from '../request.js'

export async function restRoutes(app: FastifyInstance, { gateway, load, metrics }: PluginDeps): Promise<void> {
  app.route({
    method: ['GET', 'POST'],
    url: '/mcp/tool/call',
    async handler(request, reply) {
      const { caller } = request
      const toolRequest = toolRequestOf(request)
      const { result, refusal } = await abortOnDisconnect(reply, load.acquire(caller, 1), (signal) =>
        gateway.call(toolRequest, caller, signal),
      )
      if (refusal) throw new HttpError(refusal.kind === 'unknown_tool' ? 404 : 400, refusal.message)
      return result
    },
  })

  app.get('/metrics', async (_request, reply) => reply.type(metrics.contentType).send(await metrics.text()))
}

function toolRequestOf(request: FastifyRequest): ToolRequest {
  if (request.method === 'GET') {
    const args = parseJson(queryValue(request, 'arguments') ?? '{}', 'arguments')
    return { name: queryValue(request, 'name'), arguments: args }
  }
  const body = parseJson(request.body, 'The body')
  return isRecord(body) ? { name: body.name, arguments: body.arguments } : {}
}
