import type { FastifyInstance, FastifyRequest, RouteShorthandOptions } from 'fastify'
import { parseJson } from '../../clients/gitea-replies.js'
import { decodePart } from '../../core/links.js'
import { PRODUCT_NAME } from '../../core/product.js'
import { ISSUER_PATH } from '../../sign-in/addresses.js'
import { OAuthError } from '../../sign-in/errors.js'
import type { TokenRequest } from '../../sign-in/token-endpoint.js'
import type { SignInDeps } from '../deps.js'
import { accessDenied, HttpError, retryAfterHeader } from '../errors.js'
import { clientAddress } from '../request.js'
import { asUnavailable, MAX_BODY_BYTES, strangerLimit } from './limits.js'

/** A hosted client asks for all its users from a few addresses. */
const PER_MINUTE = 600

/** What a client itself calls: discovery, registration and tokens. */
export async function clientRoutes(app: FastifyInstance, deps: SignInDeps): Promise<void> {
  const { addresses, takesDocuments, tokenEndpoint, register } = deps.signIn
  const limited = (name: string): RouteShorthandOptions => ({
    bodyLimit: MAX_BODY_BYTES,
    onRequest: strangerLimit(deps, name, PER_MINUTE),
  })

  app.setErrorHandler(async (error, request, reply) => {
    if (error instanceof OAuthError) {
      await deps.denials.recordRepeating(accessDenied(error.code, clientAddress(request)))
      if (error.code === 'invalid_client') reply.code(401).header('www-authenticate', 'Basic realm="oauth"')
      else reply.code(400)
      return { error: error.code, error_description: error.message }
    }
    const { status, message, options } = await app.recordError(asUnavailable(error), undefined, request)
    const code =
      status === 500 ? 'server_error' : status === 429 || status === 503 ? 'temporarily_unavailable' : 'invalid_request'
    reply.code(status).headers(retryAfterHeader(options.retryAfterMs))
    return {
      error: code,
      error_description: status === 413 ? `The body is larger than ${MAX_BODY_BYTES} bytes.` : message,
    }
  })

  // No document stands at the top: some clients drop a configured key as soon as they find one there.
  const documents = new Map([
    [addresses.resourceMetadataPath, addresses.resourceMetadata(PRODUCT_NAME)],
    [addresses.serverMetadataPath, addresses.serverMetadata(takesDocuments)],
  ])
  app.get('/.well-known/*', { ...limited('discovery'), exposeHeadRoute: true }, async ({ url }) => {
    return (
      documents.get(url.replace(/\/?(\?.*)?$/s, '')) ??
      Promise.reject(new HttpError(404, 'There is nothing at this address.'))
    )
  })

  app.post(`${ISSUER_PATH}/register`, limited('register'), async ({ body }, reply) => {
    const registered = await register(Buffer.isBuffer(body) ? parseJson(body) : undefined)
    return reply.code(201).send(registered)
  })
  app.post(`${ISSUER_PATH}/token`, limited('token'), (request) => tokenEndpoint.grant(tokenRequestOf(request)))
  app.post(`${ISSUER_PATH}/revoke`, limited('revoke'), async (request) => {
    await tokenEndpoint.revoke(tokenRequestOf(request))
    return {}
  })
}

function tokenRequestOf(request: FastifyRequest): TokenRequest {
  const basic = /^Basic\s+(\S+)/i.exec(request.headers.authorization ?? '')?.[1]
  const basicUser = basic && decodePart(Buffer.from(basic, 'base64').toString().split(':', 1)[0] ?? '')
  return { form: new URLSearchParams(String(request.body ?? '')), basicUser, clientIp: clientAddress(request) }
}
