import type { FastifyInstance } from 'fastify'
import fp from 'fastify-plugin'
import { clientAddress } from '../request.js'

/** Sets the headers that every reply carries, and warns once of a proxy that TRUST_PROXY does not name. */
export const commonHeaders = fp(async (app: FastifyInstance) => {
  let hasWarned = false
  app.addHook('onRequest', (request, reply, done) => {
    reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff')
    if (!hasWarned && request.headers['x-forwarded-for'] && (request.ips?.length ?? 1) === 1) {
      hasWarned = true
      const peer = clientAddress(request)
      app.log.warn(`X-Forwarded-For from ${peer} is ignored. If that is your proxy, add it to TRUST_PROXY.`)
    }
    done()
  })
})
