import cors from '@fastify/cors'
import Fastify, { type FastifyInstance } from 'fastify'
import { Denials } from '../audit/denials.js'
import type { RedisLink } from '../clients/redis/link.js'
import { RedisRateLimiter } from '../clients/redis/rate-limiter.js'
import { Relay } from '../clients/redis/relay.js'
import type { Logger } from '../core/logger.js'
import { RollingWindow } from '../core/rolling-window.js'
import type { HttpSettings } from '../core/settings/settings.js'
import { McpEndpoint } from '../mcp/endpoint.js'
import { MAX_MESSAGE_BYTES } from '../mcp/json-rpc.js'
import { STALL_MS } from './connection.js'
import type { HttpDeps, PluginDeps } from './deps.js'
import { sendError, toHttpError } from './errors.js'
import { LoadGuard } from './load-guard.js'
import { RequestLogController, withRequestSerializer } from './logging.js'
import { authenticate } from './plugins/authenticate.js'
import { errorHandler } from './plugins/error-handler.js'
import { commonHeaders } from './plugins/headers.js'
import { originCheck } from './plugins/origin-check.js'
import { RATE_LIMIT_HEADERS, rateLimit } from './plugins/rate-limit.js'
import { mcpRoutes } from './routes/mcp.js'
import { notFound } from './routes/not-found.js'
import { publicRoutes } from './routes/public.js'
import { restRoutes } from './routes/rest.js'
import { SseSessions } from './sse/sessions.js'

/** How long a client may take to send its request. */
const RECEIVE_TIMEOUT_MS = 30_000
const MAX_CONNECTIONS = 4096

export function buildHttpServer(base: HttpDeps, logger: Logger, redis?: RedisLink): FastifyInstance {
  const { settings, gateway, keys, audit, metrics, signIn } = base
  const endpoint = new McpEndpoint(gateway)
  const relay = redis && new Relay(redis)
  const sessions = new SseSessions(endpoint.multiplexer, settings.http.publicUrl, relay)
  const denials = new Denials(audit, metrics)
  const createLimiter: PluginDeps['createLimiter'] = (name, rule) =>
    redis ? new RedisRateLimiter(redis, name, rule) : new RollingWindow(rule)
  const deps: PluginDeps = {
    ...base,
    endpoint,
    relay,
    sessions,
    denials,
    createLimiter,
    load: new LoadGuard(keys, signIn !== undefined),
  }
  metrics.watch('aegis_open_streams', 'Open HTTP+SSE streams', () => sessions.size)

  // Plugins are registered in the order that a request meets them. An error in any of them goes to `errorHandler`.
  const app = createFastify(settings.http, logger)
  app.register(errorHandler, deps)
  app.register(commonHeaders)
  app.register(originCheck, deps)
  app.register(cors, {
    // `originCheck` has already rejected every origin that is not allowed.
    origin: true,
    methods: ['GET', 'POST', 'DELETE'],
    exposedHeaders: ['retry-after', 'www-authenticate', ...RATE_LIMIT_HEADERS],
    maxAge: 600,
    strictPreflight: false,
  })
  app.register(notFound)
  app.register(publicRoutes, deps)
  app.register(async (authenticated) => {
    authenticated.register(authenticate, deps)
    authenticated.register(rateLimit, deps)
    authenticated.register(restRoutes, deps)
    authenticated.register(mcpRoutes, deps)
  })
  if (signIn)
    app.register(async (scope) => (await import('./sign-in/routes.js')).signInRoutes(scope, { ...deps, signIn }))

  app.addHook('onReady', async () => {
    denials.start()
    relay?.start()
    keys.watch(() => sessions.dropForInvalidKeys(keys))
  })
  app.addHook('preClose', () => sessions.finishAll())
  app.addHook('onClose', async () => {
    keys.close()
    await gateway.settled()
    await denials.close()
  })
  return app
}

function createFastify({ trustedProxies }: HttpSettings, logger: Logger): FastifyInstance {
  const app = Fastify({
    loggerInstance: withRequestSerializer(logger),
    logController: new RequestLogController(),
    // No child logger for each request: with one line to a request, there is nothing to correlate by id.
    childLoggerFactory: (parent) => parent,
    frameworkErrors: (error, _request, reply) => sendError(reply, toHttpError(error)),
    bodyLimit: MAX_MESSAGE_BYTES,
    requestTimeout: RECEIVE_TIMEOUT_MS,
    connectionTimeout: STALL_MS,
    http: { headersTimeout: RECEIVE_TIMEOUT_MS, connectionsCheckingInterval: 1000 },
    exposeHeadRoutes: false,
    // No route has a schema, and loading the schema compilers takes a tenth of the start-up time.
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
    trustProxy: trustedProxies.length > 0 && [...trustedProxies],
    routerOptions: { ignoreTrailingSlash: true, ignoreDuplicateSlashes: true },
  })
  app.server.maxConnections = MAX_CONNECTIONS
  // Routes parse the body as JSON whatever type the client declared, with a limit on its nesting.
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body))
  return app
}

function noCompiler(): never {
  throw new Error('Routes do not use schemas')
}
