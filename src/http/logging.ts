import { type FastifyBaseLogger, type FastifyReply, type FastifyRequest, LogController } from 'fastify'
import type { Logger } from '../core/logger.js'

/** Adds a serializer that logs the matched route instead of the URL. A key may be in the query, or a mistyped path. */
export function withRequestSerializer(logger: Logger): FastifyBaseLogger {
  const req = ({ method, routeOptions }: FastifyRequest): object => ({ method, route: routeOptions.url })
  return logger.child({}, { serializers: { req } })
}

/** Gives a request one line, at debug level, and replaces those of Fastify's lines that would quote the URL. */
export class RequestLogController extends LogController {
  override disableRequestLogging = true

  override requestCompleted(error: Error | null | undefined, req: FastifyRequest, res: FastifyReply): void {
    req.log.debug({ req, res, err: error ?? undefined, responseTime: res.elapsedTime }, 'request completed')
  }

  override replyAlreadySent(_error: Error, req: FastifyRequest): void {
    req.log.warn({ req }, 'reply was already sent')
  }

  override headersAlreadySent(error: Error, req: FastifyRequest): void {
    this.replyAlreadySent(error, req)
  }

  /** The error is left out because it holds the raw bytes of the request. */
  override clientError(logger: FastifyBaseLogger, _server: unknown, _error: Error, label: string): void {
    logger.debug(`client ${label}`)
  }

  override serviceUnavailable(logger: FastifyBaseLogger): void {
    logger.debug('request refused because the server is closing')
  }

  /** `serve` prints the address itself. */
  override serverListening(): void {}
}
