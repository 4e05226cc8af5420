import { lookup } from 'node:dns'
import type { LookupFunction } from 'node:net'
import ipaddr from 'ipaddr.js'
import { ExternalServiceError } from '../core/errors.js'
import { isHttpsOrLoopback } from '../core/settings/values.js'
import { parseJson } from './gitea-replies.js'
import { Upstream } from './upstream.js'

const TIMEOUT_MS = 5000
const MAX_BYTES = 16 * 1024

/** A name must not lead into the private network. `localhost` does so openly, and an IP address is never looked up. */
export function publicOnly(resolve: typeof lookup = lookup): LookupFunction {
  return (hostname, options, done) =>
    resolve(hostname, { ...options, all: true }, (error, found) => {
      if (error) return done(error, [])
      const usable = found.filter(
        ({ address }) => hostname === 'localhost' || ipaddr.process(address).range() === 'unicast',
      )
      const [first] = usable
      if (!first) return done(new ExternalServiceError(`${hostname} leads to a private address.`), [])
      return options.all ? done(null, usable) : done(null, first.address, first.family)
    })
}

/** Fetches small JSON documents whose address a stranger chose: only from listed hosts, and without redirects. */
export class PublicDocuments {
  readonly #hosts: readonly string[]
  readonly #upstream = new Upstream({
    name: "The client's host",
    timeoutMs: TIMEOUT_MS,
    retries: false,
    lookup: publicOnly(),
  })

  constructor(hosts: readonly string[]) {
    this.#hosts = hosts
  }

  allows(url: URL): boolean {
    return isHttpsOrLoopback(url) && this.#hosts.includes(url.host) && !url.username && !url.password && !url.hash
  }

  async fetch(url: URL): Promise<unknown> {
    if (!this.allows(url)) throw new ExternalServiceError(`${url.host} is not in OAUTH_METADATA_HOSTS.`)
    // The deadline also covers the wait for a turn.
    const signal = AbortSignal.timeout(TIMEOUT_MS)
    const reply = await this.#upstream
      .get({ url, headers: { accept: 'application/json' }, maxBytes: MAX_BYTES, signal })
      .catch((error) => {
        throw signal.aborted ? new ExternalServiceError(`${url.host} did not answer in time.`) : error
      })
    if (reply.status !== 200) throw new ExternalServiceError(`${url.host} answered with HTTP ${reply.status}.`)
    return parseJson(reply.body)
  }

  close(): Promise<void> {
    return this.#upstream.close()
  }
}
