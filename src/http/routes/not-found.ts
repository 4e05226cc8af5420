import type { FastifyInstance } from 'fastify'
import { HttpError } from '../errors.js'

export async function notFound(app: FastifyInstance): Promise<void> {
  const reject = (): Promise<never> => Promise.reject(new HttpError(404, 'There is nothing at this address.'))
  app.setNotFoundHandler(reject)
  // Fastify reads the body before it calls the handler. This hook, which only this plugin has, answers before that.
  app.addHook('onRequest', reject)
}
