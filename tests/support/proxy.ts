import { once } from 'node:events'
import { createServer, request as forward } from 'node:http'
import { inject, onTestFinished } from 'vitest'

/** A lease posts to the same route, but is not sent by git. */
const isFetch = ({ method, headers }) => method === 'POST' && headers['user-agent']?.startsWith('git/')

/**
 * Stands between the gateway and the test Gitea for one test. It lists the requests, and `proxy.fault` may answer
 * in Gitea's place: `(request, response, pass) => …`, where `pass()` lets the request through.
 */
export async function startProxy({ prefix = '' } = {}) {
  const proxy = { url: '', requests: [], fetches: [], fault: undefined }
  const server = createServer((request, response) => {
    proxy.requests.push(`${request.method} ${request.url}`)
    if (isFetch(request)) proxy.fetches.push(request.url)
    const pass = () => {
      const { method, headers } = request
      const upstream = forward(inject('sample').url + request.url.slice(prefix.length), { method, headers }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      )
      request.pipe(upstream.on('error', () => response.destroy()))
    }
    if (proxy.fault) proxy.fault(request, response, pass)
    else pass()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  proxy.url = `http://127.0.0.1:${server.address().port}${prefix}`
  onTestFinished(() => void server.close().closeAllConnections())
  return proxy
}

/** A fault that meets only the requests whose URL matches. */
export const when = (pattern, fault) => (request, response, pass) =>
  pattern.test(request.url) ? fault(request, response, pass) : pass()

/** A fault that meets only git's own fetches, where their URL matches. */
export const whenFetching = (pattern, fault) => (request, response, pass) =>
  isFetch(request) && pattern.test(request.url) ? fault(request, response, pass) : pass()

export const answer =
  (status, body = '', headers = {}) =>
  (_request, response) =>
    response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body))

export const GITEA_NOT_FOUND = { message: 'not found', url: 'https://git.example.org/api/swagger' }

export const GIT_OVER_HTTP_OFF = when(
  /\.git\//,
  answer(403, 'Interacting with repositories by HTTP protocol is not allowed'),
)

/** Holds requests back until `release()`. `dropped` counts those whose sender gave up. */
export function hold() {
  const held = {
    waiting: [],
    dropped: 0,
    released: false,
    fault(_request, response, pass) {
      if (held.released) return pass()
      response.on('close', () => held.released || held.dropped++)
      held.waiting.push(pass)
    },
    release() {
      held.released = true
      for (const pass of held.waiting) pass()
    },
  }
  return held
}
