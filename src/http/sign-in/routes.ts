import type { FastifyInstance } from 'fastify'
import type { SignInDeps } from '../deps.js'
import { browserRoutes } from './browser-routes.js'
import { clientRoutes } from './client-routes.js'
import { personalRoute } from './personal-route.js'

/** Each group has a scope of its own, since each reports errors in its own form. */
export async function signInRoutes(app: FastifyInstance, deps: SignInDeps): Promise<void> {
  for (const routes of [clientRoutes, browserRoutes, personalRoute]) app.register(routes, deps)
}
