import { LRUCache } from 'lru-cache'
import { type ZodType, z } from 'zod'
import type { Call } from '../core/call.js'
import { AccessDeniedError, describeCause, ExternalServiceError, fallBackTo, ValidationError } from '../core/errors.js'
import type { RepositoryName } from '../core/links.js'
import { VERSION } from '../core/product.js'
import type { GiteaSettings } from '../core/settings/settings.js'
import { lsRefsRequest, type ObjectFormat, parseAdvertisement, parseLsRefs } from './git-protocol.js'
import {
  errorFor,
  InterceptedError,
  isGiteasOwnError,
  isWebPage,
  notFromGitea,
  parseJson,
  saysNotFound,
} from './gitea-replies.js'
import {
  ServerError,
  TRY_AGAIN,
  Upstream,
  type UpstreamOptions,
  type UpstreamReply,
  type UpstreamRequest,
} from './upstream.js'

/** A path below Gitea's address whose variable parts are encoded. Only the functions in this file make one. */
export type Route = string & { readonly encoded: unique symbol }

export interface Page<T> {
  readonly value: T
  /** The length of the whole list, where Gitea says. */
  readonly total: number | undefined
  /** The `Link` header, which names other pages by Gitea's public address. */
  readonly links?: string
  /** The time on the server's clock, in whole seconds, if it said. */
  readonly servedAt?: number
}

type RequestOptions = Pick<UpstreamRequest, 'maxBytes' | 'streams' | 'truncates' | 'body' | 'headers'>

const MAX_JSON_BYTES = 32 * 1024 * 1024
const MAX_REDIRECTS = 3
const NOT_FOUND_STATUSES = new Set([400, 404, 409, 422])
const LS_REFS_HEADERS = { 'content-type': 'application/x-git-upload-pack-request', 'git-protocol': 'version=2' }
export const versionSchema = z.object({ version: z.string() })

/** Encodes every value as one path or query part. A list becomes several path parts. */
export function route(fixed: TemplateStringsArray, ...values: (string | number | readonly string[])[]): Route {
  const encoded = values.map((value) => [value].flat().map(encodePart).join('/'))
  return String.raw({ raw: fixed }, ...encoded) as Route
}

export function joinRoutes(base: Route, relative: Route): Route {
  return `${base}/${relative}` as Route
}

/** Appends query parameters, leaving out those that are `undefined` or empty. */
export function withQuery(path: Route, query: Readonly<Record<string, string | number | boolean | undefined>>): Route {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    value === undefined || value === '' ? [] : `${name}=${encodeURIComponent(value)}`,
  )
  return `${path}${path.includes('?') ? '&' : '?'}${pairs.join('&')}` as Route
}

/** Appends a path segment that Gitea has already encoded, since Gitea accepts it in no other spelling. */
export function withEncodedPart(path: Route, part: string): Route {
  const isDots = /^(\.|%2e){1,2}$/i.test(part)
  return `${path}/${isDots ? encodePart('..') : part.replace(/[^\w.~%+-]/gu, encodeURIComponent)}` as Route
}

function encodePart(part: string | number): string {
  // A URL parser resolves `.` and `..` however they are encoded.
  if (part === '.' || part === '..') throw new ValidationError(`"${part}" cannot be a part of a name.`)
  return encodeURIComponent(part)
}

/** Reads from Gitea as the call's identity. What does not exist, or is closed to it, comes back as `undefined`. */
export class GiteaClient {
  requestsSent = 0
  /** GITEA_PUBLIC_URL, with a closing slash. */
  readonly publicAddress: string | undefined
  readonly #base: URL
  readonly #upstream: Upstream
  readonly #objectStore: Upstream
  readonly #storageHosts: readonly string[]
  readonly #objectFormats = new LRUCache<string, ObjectFormat>({ max: 10_000 })

  constructor(
    { url, publicUrl, storageHosts = [] }: Omit<GiteaSettings, 'token'>,
    options: Omit<UpstreamOptions, 'name'>,
  ) {
    this.publicAddress = publicUrl && `${publicUrl}/`
    this.#base = new URL(`${url}/`)
    this.#upstream = new Upstream({ name: 'Gitea', ...options })
    this.#objectStore = new Upstream({ name: "Gitea's object store", ...options })
    this.#storageHosts = storageHosts
  }

  /** GITEA_URL, with a closing slash. */
  get address(): string {
    return this.#base.href
  }

  async json<T>(path: Route, schema: ZodType<T>, call: Call): Promise<T | undefined> {
    return (await this.page(path, schema, call))?.value
  }

  async page<T>(path: Route, schema: ZodType<T>, call: Call): Promise<Page<T> | undefined> {
    const reply = await this.#get(path, call)
    if (!reply) return undefined
    const parsed = schema.safeParse(parseJson(reply.body))
    if (!parsed.success) throw notFromGitea(reply)
    const total = Number(reply.header('x-total-count'))
    return {
      value: parsed.data,
      total: Number.isSafeInteger(total) ? total : undefined,
      links: reply.header('link'),
      servedAt: Date.parse(reply.header('date') ?? '') || undefined,
    }
  }

  async bytes(path: Route, maxBytes: number, call: Call): Promise<Buffer | undefined> {
    return (await this.#get(path, call, { maxBytes }))?.body
  }

  /** Downloads at most `maxBytes` of a file, which Gitea may serve from an object store. */
  async download(path: Route, maxBytes: number, call: Call): Promise<Buffer | undefined> {
    const options = { maxBytes, truncates: true }
    const reply = await this.#getUnlessNotFound(path, call, options)
    if (!reply || reply.status === 200) return reply?.body
    const location = URL.parse(redirectLocation(reply) ?? '')
    if (!location) throw errorFor(reply, call.identity)
    return this.#downloadFromStore({ ...options, url: location, signal: call.signal })
  }

  /** Streams plain text of any length. The request ends when the reader stops, or the call does. */
  async stream(path: Route, call: Call): Promise<AsyncIterable<Buffer> | undefined> {
    const reply = await this.#get(path, call, { maxBytes: MAX_JSON_BYTES, streams: true })
    const body = reply?.stream
    if (!body) return undefined
    if (isWebPage(reply)) {
      body.destroy()
      throw notFromGitea(reply)
    }
    return (async function* chunks(): AsyncGenerator<Buffer> {
      try {
        yield* body
      } catch (error) {
        call.signal.throwIfAborted()
        throw new ExternalServiceError(`Gitea stopped sending: ${describeCause(error)}.`, TRY_AGAIN)
      }
    })()
  }

  /**
   * Lists at least the refs that start with one of `prefixes`, or without those all, as lines of `ID NAME`. Returns
   * `undefined` if git over HTTP is off or closed to the caller.
   */
  async listRefs(
    { owner, repo }: RepositoryName,
    prefixes: readonly string[] | undefined,
    call: Call,
  ): Promise<string[] | undefined> {
    const key = `${owner}/${repo}`
    const body = lsRefsRequest(prefixes, this.#objectFormats.get(key) ?? 'sha1')
    const options = { maxBytes: MAX_JSON_BYTES, body, headers: LS_REFS_HEADERS }
    const reply = await this.#follow(route`${owner}/${repo}.git/git-upload-pack`, call, options).catch(
      fallBackTo(undefined, ServerError),
    )
    if (reply && isGiteasRefusal(reply)) return undefined
    const listed = reply && isGitReply(reply, 'result') ? parseLsRefs(reply.body) : undefined
    if (listed) return listed

    // Git answers nothing if the object format was wrong. A proxy may refuse the POST, or drop its header.
    const advertisement = await this.#follow(route`${owner}/${repo}.git/info/refs?service=git-upload-pack`, call)
    if (isGiteasRefusal(advertisement) || [401, 403].includes(advertisement.status)) return undefined
    const all = isGitReply(advertisement, 'advertisement') ? parseAdvertisement(advertisement.body) : undefined
    if (!all) throw notFromGitea(advertisement)
    this.#objectFormats.set(key, /^[0-9a-f]{64} /.test(all[1] ?? '') ? 'sha256' : 'sha1')
    return all
  }

  async close(): Promise<void> {
    await Promise.all([this.#upstream.close(), this.#objectStore.close()])
  }

  /** Throws unless Gitea itself answers now. Returns its version. */
  async requireUp(call: Call): Promise<string> {
    const reply = await this.#follow(route`api/v1/version`, call)
    if (reply.status !== 200) throw errorFor(reply, call.identity)
    const parsed = versionSchema.safeParse(parseJson(reply.body)).data
    if (!parsed) throw notFromGitea(reply)
    return parsed.version
  }

  /** With `SERVE_DIRECT`, Gitea redirects downloads to a signed URL, which needs no token and is never logged. */
  async #downloadFromStore(request: UpstreamRequest): Promise<Buffer> {
    const { protocol, host } = request.url
    if (!/^https?:$/.test(protocol) || !this.#storageHosts.includes(host)) {
      throw new ExternalServiceError(
        `Gitea redirects the download to ${host}, which is not contacted.`,
        "If that is Gitea's object store, the gateway's operator can add it to GITEA_STORAGE_HOSTS.",
      )
    }
    const { status, body } = await this.#objectStore.get(request)
    if (status !== 200) throw new ExternalServiceError(`Gitea's object store did not send the file (HTTP ${status}).`)
    return body
  }

  async #get(path: Route, call: Call, options?: RequestOptions): Promise<UpstreamReply | undefined> {
    const reply = await this.#getUnlessNotFound(path, call, options)
    if (reply && reply.status !== 200) throw errorFor(reply, call.identity)
    return reply
  }

  /** A proxy answers 404 too while Gitea is down, so only Gitea's own error counts as "not found". */
  async #getUnlessNotFound(path: Route, call: Call, options?: RequestOptions): Promise<UpstreamReply | undefined> {
    const first = await this.#follow(path, call, options)
    if (!NOT_FOUND_STATUSES.has(first.status)) return first
    if (isGiteasOwnError(first)) return undefined
    const serverVersion = await this.requireUp(call)
    // Gitea may have come back between the two requests.
    const reply = await this.#follow(path, call, options)
    if (!NOT_FOUND_STATUSES.has(reply.status)) return reply
    if (isGiteasOwnError(reply) || saysNotFound(reply) || mayLackRoute(serverVersion, path)) return undefined
    throw new InterceptedError(reply)
  }

  /** Follows a renamed repository, but never takes the token away from Gitea's address. */
  async #follow(
    path: Route,
    { identity, signal, trace }: Call,
    options: RequestOptions = { maxBytes: MAX_JSON_BYTES },
  ): Promise<UpstreamReply> {
    if (identity.giteaToken === undefined)
      throw new AccessDeniedError('GITEA_TOKEN is not set, so only people who sign in can read Gitea.')
    const headers = {
      ...options.headers,
      authorization: `token ${identity.giteaToken}`,
      'user-agent': `aegis-mcp/${VERSION}`,
    }
    let url = new URL(`./${path}`, this.#base)
    for (let redirects = 0; ; redirects += 1) {
      const onSend = (): void => {
        this.requestsSent += 1
        trace.giteaRequests.push(`${options.body ? 'POST' : 'GET'} ${url.pathname}${url.search}`)
      }
      const reply = await this.#upstream.get({ ...options, url, headers, signal, onSend })
      const location = redirectLocation(reply)
      const next = location && redirects < MAX_REDIRECTS ? this.#redirectTarget(location, url) : undefined
      if (!next) return reply
      url = next
    }
  }

  #redirectTarget(location: string, from: URL): URL | undefined {
    const target = URL.parse(location, from.href)
    if (target?.origin !== this.#base.origin) return undefined
    // Gitea puts its public sub-path in front, which GITEA_URL may not have.
    const [tail] = /\/api\/v1\/repos\/.*|\/[^/]+\/[^/]+\/(info\/refs|git-upload-pack)$/.exec(target.pathname) ?? []
    return tail === undefined ? undefined : new URL(`.${tail}${target.search}`, this.#base)
  }
}

function isGitReply(reply: UpstreamReply, kind: 'result' | 'advertisement'): boolean {
  return (
    reply.status === 200 && (reply.header('content-type') ?? '').startsWith(`application/x-git-upload-pack-${kind}`)
  )
}

function isGiteasRefusal({ status, body }: UpstreamReply): boolean {
  const start = { 403: 'Interacting with repositories by HTTP', 404: 'Repository not found' }[status]
  return start !== undefined && body.toString('latin1', 0, 100).startsWith(start)
}

function redirectLocation(reply: UpstreamReply): string | undefined {
  return reply.status >= 300 && reply.status < 400 ? reply.header('location') : undefined
}

/** A server that lacks a route answers with a plain 404, just as a proxy does. */
function mayLackRoute(serverVersion: string, path: Route): boolean {
  const [, inRepository = ''] = /^api\/v1\/repos\/[^/]+\/[^/]+\/(.*)/.exec(path) ?? []
  const hasActions = Number(/^1\.(\d+)/.exec(serverVersion)?.[1]) >= 26
  if (inRepository.startsWith('actions/'))
    return !hasActions || !/^actions\/(tasks|runs|jobs)(?!.*\/attempts\/)/.test(inRepository)
  return inRepository.startsWith('signing-key.') || /^api\/(forgejo|v1\/(admin|notifications))\//.test(path)
}
