import { ExternalServiceError } from '../core/errors.js'
import { Upstream, type UpstreamOptions, type UpstreamRequest } from './upstream.js'

/** Fetches the downloads that Gitea redirects with `SERVE_DIRECT`. Their URL is signed, so it is never logged. */
export class ObjectStoreClient {
  readonly #hosts: readonly string[]
  readonly #upstream: Upstream

  constructor(hosts: readonly string[], options: Omit<UpstreamOptions, 'name'>) {
    this.#hosts = hosts
    this.#upstream = new Upstream({ name: "Gitea's object store", ...options })
  }

  async download(url: URL, request: Pick<UpstreamRequest, 'maxBytes' | 'truncates' | 'signal'>): Promise<Buffer> {
    if (!/^https?:$/.test(url.protocol) || !this.#hosts.includes(url.host)) {
      throw new ExternalServiceError(
        `Gitea redirects the download to ${url.host}, which is not contacted.`,
        "If that is Gitea's object store, the gateway's operator can add it to GITEA_STORAGE_HOSTS.",
      )
    }
    const { status, body } = await this.#upstream.get({ ...request, url })
    if (status !== 200) throw new ExternalServiceError(`Gitea's object store did not send the file (HTTP ${status}).`)
    return body
  }

  close(): Promise<void> {
    return this.#upstream.close()
  }
}
