import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify'
import { Denials } from '../audit/denials.js'
import type { AuditLog } from '../audit/log.js'
import { SharedCounter } from '../clients/redis/counter.js'
import type { RedisLink } from '../clients/redis/link.js'
import { Relay } from '../clients/redis/relay.js'
import type { Identity } from '../core/identity.js'
import type { Logger } from '../core/logger.js'
import type { Metrics } from '../core/metrics.js'
import { RollingWindow } from '../core/rolling-window.js'
import type { Settings } from '../core/settings/settings.js'
import type { Gateway } from '../gateway/gateway.js'
import type { KeyRing } from '../keys/key-ring.js'
import { McpEndpoint } from '../mcp/endpoint.js'
import { MAX_MESSAGE_BYTES, PARSE_ERROR } from '../mcp/json-rpc.js'
import { STALL_MS } from './connection.js'
import { Doorkeeper } from './doorkeeper.js'
import type { Health } from './health.js'
import { LoadGuard } from './load-guard.js'
import { asRefusal, Refusal, sendRefusal } from './refusal.js'
import { clientAddress } from './request.js'
import { mcpRoutes } from './routes/mcp.js'
import { publicRoutes } from './routes/public.js'
import { restRoutes } from './routes/rest.js'
import { screenRequests } from './screen.js'
import { SseSessions } from './sse-sessions.js'
import { StreamPosts, sendReceipt } from './stream-posts.js'

export interface HttpServerDeps {
  readonly settings: Settings
  readonly gateway: Gateway
  readonly bot: Identity
  readonly keys: KeyRing
  readonly health: Health
  readonly audit: AuditLog
  readonly logger: Logger
  readonly metrics: Metrics
  readonly redis: RedisLink | undefined
}

/** How long a client may take to send its request. */
const RECEIVE_TIMEOUT_MS = 30_000
const MAX_CONNECTIONS = 4096

export function buildHttpServer({
  settings,
  gateway,
  bot,
  keys,
  health,
  audit,
  logger,
  metrics,
  redis,
}: HttpServerDeps): FastifyInstance {
  const { trustedProxies, publicUrl } = settings.http
  const endpoint = new McpEndpoint(gateway)
  const relay = redis && new Relay(redis)
  const sessions = new SseSessions(endpoint.switchboard, publicUrl, relay)
  const denials = new Denials(audit, metrics)
  const load = new LoadGuard(keys, denials)
  const doorkeeper = new Doorkeeper({
    auth: settings.auth,
    bot,
    keys,
    denials,
    createCounter: (kind, rule) => (redis ? new SharedCounter(redis, kind, rule) : new RollingWindow(rule)),
    sessionExists: (id) => sessions.exists(id),
  })
  const posts = new StreamPosts({ sessions, endpoint, gateway, doorkeeper, load, relay })
  metrics.watch('aegis_open_streams', 'Open HTTP+SSE streams', () => sessions.size)

  async function answerError(error: unknown, request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const refusal = asRefusal(error)
    if (!refusal) logger.error({ err: error, route: request.routeOptions.url }, 'A request failed unexpectedly')
    const isUnreadable = refusal && (refusal !== error || refusal.rpcCode === PARSE_ERROR)
    if (isUnreadable && request.sessionId)
      return sendReceipt(reply, await posts.deliverUnreadable(request.sessionId, refusal, clientAddress(request)))
    if (isUnreadable && request.caller) await gateway.recordUnreadable(refusal.message, request.caller)
    return sendRefusal(reply, refusal ?? new Refusal(500, 'The gateway failed unexpectedly.'))
  }

  // Fastify's own request log and error bodies quote the URL, and with it the key. So neither is used.
  const app = Fastify({
    logger: false,
    frameworkErrors: answerError,
    bodyLimit: MAX_MESSAGE_BYTES,
    requestTimeout: RECEIVE_TIMEOUT_MS,
    connectionTimeout: STALL_MS,
    http: { headersTimeout: RECEIVE_TIMEOUT_MS, connectionsCheckingInterval: 1000 },
    exposeHeadRoutes: false,
    // No route has a schema, and loading the compilers for them is a tenth of the start.
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
    trustProxy: trustedProxies.length > 0 && [...trustedProxies],
    routerOptions: { ignoreTrailingSlash: true, ignoreDuplicateSlashes: true },
  })
  app.setErrorHandler(answerError)
  app.server.maxConnections = MAX_CONNECTIONS
  // Routes parse the JSON themselves, whatever type the client declared, and answer a bad body in their own protocol.
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body))
  for (const property of ['caller', 'key', 'sessionId']) app.decorateRequest(property)
  if (logger.isLevelEnabled('debug')) {
    app.addHook('onResponse', async ({ method, routeOptions }, { statusCode, elapsedTime }) =>
      logger.debug({ method, route: routeOptions.url, status: statusCode, ms: Math.round(elapsedTime) }, 'Request'),
    )
  }

  screenRequests(app, settings, denials, logger)
  app.register(async (open) => publicRoutes(open, gateway, health))
  app.register(async (keyed) => {
    keyed.addHook('onRequest', (request) => doorkeeper.admit(request))
    restRoutes(keyed, gateway, load)
    mcpRoutes(keyed, { endpoint, sessions, posts, doorkeeper, load })
    keyed.get('/metrics', async (_request, reply) => reply.type(metrics.contentType).send(await metrics.text()))
  })

  keys.watch(() => sessions.dropLapsed(keys))
  app.addHook('preClose', () => sessions.finishAll())
  app.addHook('onClose', async () => {
    keys.close()
    await gateway.settled()
    await denials.close()
  })
  return app
}

function noCompiler(): never {
  throw new Error('Routes do not use schemas')
}
