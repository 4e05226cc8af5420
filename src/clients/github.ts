import { LRUCache } from 'lru-cache'
import type { ZodType } from 'zod'
import type { Call } from '../core/call.js'
import { AccessDeniedError, ExternalServiceError } from '../core/errors.js'
import { Throttle } from '../core/pacing.js'
import { VERSION } from '../core/product.js'
import type { GitHubSettings } from '../core/settings/diagrams.js'
import type { Route } from './gitea.js'
import { hasErrorMessage } from './gitea-replies.js'
import { githubPauseMs } from './github-limits.js'
import { Upstream, type UpstreamOptions, type UpstreamReply } from './upstream.js'

const MAX_JSON_BYTES = 32 * 1024 * 1024
/** Added to a size limit, so that an error's body fits where a tiny file was expected. */
const ERROR_BODY_BYTES = 64 * 1024
const MAX_REDIRECTS = 3
const REDIRECTS = new Set([301, 302, 307, 308])
/** GitHub answers 409 for an empty repository, and 422 for an id that names nothing. */
const NOT_FOUND_STATUSES = new Set([404, 409, 422])
/** GitHub's secondary limit is 900 reads a minute. */
const REQUESTS_PER_SECOND = 13
const BURST = 100
const RAW = { accept: 'application/vnd.github.raw+json' }

type Headers = Readonly<Record<string, string>>

/** Reads from GitHub's REST API. What does not exist, or is closed to the token, comes back as `undefined`. */
export class GitHubClient {
  readonly #base: URL
  readonly #headers: Headers
  readonly #upstream: Upstream
  readonly #throttle = new Throttle(REQUESTS_PER_SECOND, BURST)
  /** With a token, "not modified" does not count against the hourly limit. */
  readonly #etagCache = new LRUCache<string, { etag: string; body: Buffer }>({
    maxSize: 8 * 1024 * 1024,
    sizeCalculation: ({ body }) => body.length + 500,
  })

  constructor({ apiUrl, token }: GitHubSettings, options: Pick<UpstreamOptions, 'timeoutMs' | 'verifiesTls'>) {
    this.#base = new URL(`${apiUrl}/`)
    this.#headers = {
      accept: 'application/vnd.github+json',
      'user-agent': `aegis-mcp/${VERSION}`,
      'x-github-api-version': '2022-11-28',
      ...(token && { authorization: `Bearer ${token}` }),
    }
    this.#upstream = new Upstream({ name: 'GitHub', retries: true, pauseAskedMs: githubPauseMs, ...options })
  }

  async json<T>(path: Route, schema: ZodType<T>, call: Call): Promise<T | undefined> {
    const cached = this.#etagCache.get(path)
    const reply = await this.#follow(path, cached ? { 'if-none-match': cached.etag } : {}, MAX_JSON_BYTES, call)
    const body = reply.status === 304 && cached ? cached.body : bodyOf(reply)
    if (!body) return undefined
    const etag = reply.header('etag')
    if (etag) this.#etagCache.set(path, { etag, body })
    try {
      return schema.parse(JSON.parse(body.toString()))
    } catch {
      throw notFromGitHub(reply)
    }
  }

  async commitId(path: Route, call: Call): Promise<string | undefined> {
    const reply = await this.#follow(path, { accept: 'application/vnd.github.sha' }, ERROR_BODY_BYTES, call)
    return bodyOf(reply)?.toString().trim()
  }

  async blob(path: Route, size: number, call: Call): Promise<Buffer | undefined> {
    return bodyOf(await this.#follow(path, RAW, size + ERROR_BODY_BYTES, call))
  }

  async blobHead(path: Route, maxBytes: number, call: Call): Promise<Buffer | undefined> {
    return bodyOf(await this.#follow(path, RAW, maxBytes, call, true))
  }

  close(): Promise<void> {
    return this.#upstream.close()
  }

  /** Follows a renamed repository, but never takes the token away from `GITHUB_API_URL`. */
  async #follow(
    path: Route,
    headers: Headers,
    maxBytes: number,
    { signal }: Call,
    truncates: boolean = false,
  ): Promise<UpstreamReply> {
    const request = { headers: { ...this.#headers, ...headers }, maxBytes, truncates, signal }
    for (let url = new URL(`./${path}`, this.#base), left = MAX_REDIRECTS; ; left -= 1) {
      await this.#throttle.wait(signal)
      const reply = await this.#upstream.get({ ...request, url })
      const location = left > 0 && REDIRECTS.has(reply.status) && reply.header('location')
      if (!location || !URL.canParse(location, url.href)) return reply
      url = new URL(location, url)
      if (!url.href.startsWith(this.#base.href)) return reply
    }
  }
}

function bodyOf(reply: UpstreamReply): Buffer | undefined {
  if (reply.status === 200) return reply.body
  // A proxy's 404 has no message in JSON.
  if (NOT_FOUND_STATUSES.has(reply.status) && hasErrorMessage(reply)) return undefined
  if (reply.status === 401)
    throw new AccessDeniedError('GitHub wants a valid GITHUB_TOKEN. The operator needs to set one.')
  if (reply.status !== 403 && reply.status !== 451) throw notFromGitHub(reply)
  throw new AccessDeniedError(
    'GitHub refuses access. The operator can check that GITHUB_TOKEN may read this repository.',
  )
}

function notFromGitHub({ status }: UpstreamReply): ExternalServiceError {
  const what = REDIRECTS.has(status) ? 'a redirect that is not followed' : 'something else'
  return new ExternalServiceError(`Instead of GitHub's answer, ${what} came (HTTP ${status}).`, 'Check GITHUB_API_URL.')
}
