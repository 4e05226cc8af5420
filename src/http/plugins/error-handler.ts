import type { FastifyInstance, FastifyRequest } from 'fastify'
import fp from 'fastify-plugin'
import type { Caller } from '../../gateway/caller.js'
import type { PluginDeps } from '../deps.js'
import { type HttpError, sendError, toHttpError } from '../errors.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** Writes an error to the audit log or the ordinary log, as it calls for. Returns what the client may be told. */
    recordError(error: unknown, caller: Caller | undefined, request?: FastifyRequest): Promise<HttpError>
  }
}

export const errorHandler = fp(async (app: FastifyInstance, { denials, gateway }: PluginDeps) => {
  app.decorate('recordError', async (error, caller, request) => {
    const httpError = toHttpError(error)
    const { denial, isUnreadable } = httpError.options
    if (httpError.status === 500) app.log.error({ err: error, req: request }, 'A request failed unexpectedly')
    if (denial) await denials.recordRepeating(denial)
    if (isUnreadable && caller) await gateway.recordUnreadable(httpError.message, caller)
    return httpError
  })
  app.setErrorHandler(async (error, request, reply) =>
    sendError(reply, await app.recordError(error, request.caller, request)),
  )
})
