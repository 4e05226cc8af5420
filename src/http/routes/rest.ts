import type { FastifyInstance, FastifyRequest } from 'fastify'
import { isRecord } from '../../gateway/arguments.js'
import type { Gateway, ToolRequest } from '../../gateway/gateway.js'
import { whileClientWaits } from '../connection.js'
import type { LoadGuard } from '../load-guard.js'
import { Refusal } from '../refusal.js'
import { parseJson, queryValue } from '../request.js'

export function restRoutes(app: FastifyInstance, gateway: Gateway, load: LoadGuard): void {
  app.route({
    method: ['GET', 'POST'],
    url: '/mcp/tool/call',
    async handler(request, reply) {
      const { caller } = request
      const asked = toolRequestOf(request)
      const release = await load.take(caller, 1)
      const { result, refusal } = await whileClientWaits(reply, release, (signal) =>
        gateway.call(asked, caller, signal),
      )
      if (refusal) throw new Refusal(refusal.kind === 'unknown_tool' ? 404 : 400, refusal.message)
      return result
    },
  })
}

function toolRequestOf(request: FastifyRequest): ToolRequest {
  if (request.method === 'GET') {
    return {
      name: queryValue(request, 'name'),
      arguments: parseJson(queryValue(request, 'arguments') ?? '{}', 'arguments'),
    }
  }
  const body = parseJson(request.body, 'The body')
  return isRecord(body) ? { name: body.name, arguments: body.arguments } : {}
}
