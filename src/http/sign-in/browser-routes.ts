import { parse, serialize } from 'cookie'
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteShorthandOptions } from 'fastify'
import { ISSUER_PATH } from '../../sign-in/addresses.js'
import { STEP_MS, type Step } from '../../sign-in/authorization.js'
import { OAuthError } from '../../sign-in/errors.js'
import { randomSecret, sha256 } from '../../sign-in/sealer.js'
import type { SignInDeps } from '../deps.js'
import { accessDenied, HttpError, retryAfterHeader } from '../errors.js'
import { clientAddress } from '../request.js'
import { asUnavailable, MAX_BODY_BYTES, overallLimit, strangerLimit } from './limits.js'
import { consentPage, PAGE_HEADERS, refusalPage } from './pages.js'

declare module 'fastify' {
  interface FastifyContextConfig {
    /** `@fastify/cors` leaves a route with `false` alone. */
    cors?: false
  }
}

const PER_MINUTE = 120
/** For the steps that leave a record in the store. It bounds the store's size. */
const PER_MINUTE_IN_ALL = 600
const CONSENT_COOKIE = 'consent'

/** What a person's browser visits. */
export async function browserRoutes(app: FastifyInstance, deps: SignInDeps): Promise<void> {
  const { addresses, authorization, gitea } = deps.signIn
  const limited = (name: string): RouteShorthandOptions => ({
    bodyLimit: MAX_BODY_BYTES,
    config: { cors: false },
    onRequest: strangerLimit(deps, name, PER_MINUTE),
  })
  const countRecord = overallLimit(deps, 'records', PER_MINUTE_IN_ALL)
  // With this prefix, no other subdomain can set the cookie. It needs HTTPS, which loopback lacks.
  const secure = addresses.origin.startsWith('https:')
  const prefix = secure ? '__Host-aegis-' : 'aegis-'
  const cookieOf = ({ headers }: FastifyRequest, name: string): string | undefined =>
    /^[\w-]{43}$/.exec(parse(headers.cookie ?? '')[prefix + name] ?? '')?.[0]
  const setCookie = (reply: FastifyReply, name: string, value: string): FastifyReply =>
    reply.header(
      'set-cookie',
      serialize(prefix + name, value, {
        path: '/',
        httpOnly: true,
        sameSite: 'lax',
        secure,
        maxAge: value ? STEP_MS / 1000 : 0,
      }),
    )

  function show(reply: FastifyReply, step: Step): FastifyReply {
    if (step.kind === 'gitea') setCookie(reply, stateCookie(step.state), step.cookie)
    if (step.kind === 'gitea' || step.kind === 'client')
      return reply.redirect(step.url, reply.request.method === 'POST' ? 303 : 302)
    if (step.kind === 'refusal') return sendPage(reply.code(step.status), refusalPage(step.message, step.url))
    return sendPage(reply, consentPage({ ...step, action: addresses.endpoint('consent'), giteaUrl: gitea.publicUrl }))
  }

  app.setErrorHandler(async (error, request, reply) => {
    const denial = error instanceof OAuthError && accessDenied(error.code, clientAddress(request))
    const failure = denial ? new HttpError(400, error.message, { denial }) : asUnavailable(error)
    const { status, message, options } = await app.recordError(failure, undefined, request)
    return sendPage(reply.code(status).headers(retryAfterHeader(options.retryAfterMs)), refusalPage(message))
  })

  app.get(`${ISSUER_PATH}/authorize`, limited('authorize'), async (request, reply) => {
    // One value serves all of a browser's open forms.
    const browser = cookieOf(request, CONSENT_COOKIE) ?? randomSecret()
    const step = await authorization.begin(queryOf(request), browser, () => countRecord(request))
    return show(step.kind === 'consent' ? setCookie(reply, CONSENT_COOKIE, browser) : reply, step)
  })

  app.post(`${ISSUER_PATH}/consent`, limited('consent'), async (request, reply) => {
    if ((request.headers.origin ?? addresses.origin) !== addresses.origin)
      throw new HttpError(403, 'The form was sent from another site.', {
        denial: accessDenied('origin_not_allowed', clientAddress(request)),
      })
    return show(
      reply,
      await authorization.decide(
        new URLSearchParams(String(request.body ?? '')),
        cookieOf(request, CONSENT_COOKIE),
        () => countRecord(request),
      ),
    )
  })

  app.get(`${ISSUER_PATH}/callback`, limited('callback'), async (request, reply) => {
    const query = queryOf(request)
    const name = stateCookie(query.get('state') ?? '')
    const step = await authorization.finish(query, cookieOf(request, name), clientAddress(request))
    return show(setCookie(reply, name, ''), step)
  })
}

/** Each sign-in has its own, so that several can be under way in one browser. */
function stateCookie(state: string): string {
  return `state-${sha256(state).slice(0, 12)}`
}

function queryOf({ url }: FastifyRequest): URLSearchParams {
  return new URLSearchParams(url.replace(/^[^?]*/, ''))
}

function sendPage(reply: FastifyReply, page: string): FastifyReply {
  return reply.headers(PAGE_HEADERS).send(page)
}
