import type { FastifyInstance, FastifyRequest } from 'fastify'
import fp from 'fastify-plugin'
import ipaddr from 'ipaddr.js'
import type { PluginDeps } from '../deps.js'
import { accessDenied, HttpError } from '../errors.js'
import { clientAddress } from '../request.js'

const SIGN_IN_PATHS = /^\/(oauth|\.well-known)\//
const BAD_ORIGIN = 'This Origin is not allowed. The operator can add it to CORS_ORIGINS.'
const BAD_HOST = 'This Host is not allowed while keys are off. The operator can name it in PUBLIC_URL.'

/** Keeps web pages from using a visitor's browser to reach the gateway. */
export const originCheck = fp(async (app: FastifyInstance, { settings: { http, auth }, signIn }: PluginDeps) => {
  const publicUrl = http.publicUrl === undefined ? undefined : new URL(http.publicUrl)
  const listed = new Set([...http.corsOrigins, publicUrl?.origin])
  const ownNames = new Set(['localhost', '127.0.0.1', '[::1]', http.host.toLowerCase()])

  /** Origin is never compared with Host, because DNS rebinding lets a page control both. */
  function allowsOrigin({ headers: { origin }, socket }: FastifyRequest): boolean {
    if (origin === undefined || listed.has(origin) || listed.has('*')) return true
    const url = URL.canParse(origin) ? new URL(origin) : undefined
    return url?.protocol === 'http:' && ownNames.has(url.hostname) && Number(url.port || 80) === socket.localPort
  }

  /** Any IP address is allowed, since only a name can be rebound. */
  function allowsHost({ headers: { host = '' } }: FastifyRequest): boolean {
    const name = host.toLowerCase().replace(/:\d+$/, '')
    return ownNames.has(name) || name === publicUrl?.hostname || ipaddr.isValid(name.replace(/^\[(.*)\]$/, '$1'))
  }

  app.addHook('onRequest', (request, _reply, done) => {
    // Discovery and the token routes use no cookie, and are for any page. The consent form checks its origin itself.
    if (signIn && SIGN_IN_PATHS.test(request.url)) done()
    else if (!allowsOrigin(request)) done(forbidden(request, 'origin_not_allowed', BAD_ORIGIN))
    else if (!auth.enabled && !allowsHost(request)) done(forbidden(request, 'host_not_allowed', BAD_HOST))
    else done()
  })
})

function forbidden(request: FastifyRequest, reason: string, message: string): HttpError {
  return new HttpError(403, message, { denial: accessDenied(reason, clientAddress(request)) })
}
