import type { FastifyInstance, FastifyRequest } from 'fastify'
import { personIdentity } from '../../core/identity.js'
import { PERSONAL_PATH, SCOPE } from '../../sign-in/addresses.js'
import type { LiveSignIn } from '../../sign-in/sign-ins.js'
import type { SignInDeps } from '../deps.js'
import { accessDenied, HttpError } from '../errors.js'
import { rateLimit } from '../plugins/rate-limit.js'
import { bearerToken, clientAddress } from '../request.js'
import { answerPost } from '../streamable.js'
import { asUnavailable, strangerLimit } from './limits.js'

declare module 'fastify' {
  interface FastifyRequest {
    /** Set once Gitea has rejected the token of this request's person. */
    rejectedSignIn: LiveSignIn | undefined
  }
}

const REFUSALS_PER_MINUTE = 600

/** MCP for people who have signed in. A refusal here blocks no address, since every sign-in begins with one. */
export async function personalRoute(app: FastifyInstance, deps: SignInDeps): Promise<void> {
  const { access, addresses } = deps.signIn
  const limitRefusals = strangerLimit(deps, 'unknown-token', REFUSALS_PER_MINUTE)
  const challenge = `resource_metadata="${addresses.origin}${addresses.resourceMetadataPath}", scope="${SCOPE}"`
  const unavailable = (error: unknown): Promise<never> => Promise.reject(asUnavailable(error))

  function unauthorized(request: FastifyRequest, hasToken: boolean): HttpError {
    return new HttpError(
      401,
      hasToken ? 'The token has expired, or is not valid. Sign in again.' : 'Sign in to use this address.',
      {
        headers: { 'www-authenticate': `Bearer ${hasToken ? 'error="invalid_token", ' : ''}${challenge}` },
        denial: accessDenied(hasToken ? 'invalid_token' : 'missing_token', clientAddress(request)),
      },
    )
  }

  for (const property of ['caller', 'sessionId', 'rejectedSignIn']) app.decorateRequest(property)
  app.addHook('onRequest', async (request) => {
    const token = bearerToken(request)
    const found = token && (await access.check(token).catch(unavailable))
    if (!found) {
      await limitRefusals(request)
      throw unauthorized(request, token !== undefined)
    }
    const { person, signIn } = found
    const onRejected = (): void => {
      request.rejectedSignIn = found
    }
    request.caller = {
      identity: personIdentity(person.id, person.tokens.access, onRejected),
      key: null,
      person: { user: person.login, user_id: person.id, client: signIn.clientName },
      scope: {},
      clientIp: clientAddress(request),
      transport: 'http',
    }
  })
  await app.register(rateLimit, deps)

  const config = { transport: 'http' } as const
  app.post(PERSONAL_PATH, { config }, (request, reply) =>
    // Only a 401 makes a client sign in again.
    answerPost(app, deps, reply, async () => {
      const rejected = request.rejectedSignIn
      if (rejected && !(await access.survivesRejection(rejected).catch(unavailable))) throw unauthorized(request, true)
    }),
  )
  app.route({
    url: PERSONAL_PATH,
    method: ['GET', 'HEAD', 'DELETE'],
    config,
    handler: () => Promise.reject(new HttpError(405, 'This address takes only POST.', { headers: { allow: 'POST' } })),
  })
}
