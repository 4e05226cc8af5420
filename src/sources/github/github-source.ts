import type { GitHubClient } from '../../clients/github.js'
import { GITHUB_PREFIX } from '../../core/scope.js'
import type { Settings } from '../../core/settings/settings.js'
import type { RemoteSource } from '../source.js'
import { createSource } from '../source.js'
import { githubHost } from './github-host.js'

/** Without a token GitHub allows 60 requests an hour, a lease takes three, and all that it guards is public. */
const ANONYMOUS_LEASE_MS = 300_000

/** Whichever of its addresses a link has, the requests go to `GITHUB_API_URL`. */
export function githubSource(client: GitHubClient, settings: Settings): RemoteSource {
  const enterprise = new URL(settings.diagrams.github.apiUrl).origin.replace('://api.', '://')
  const { leaseMs, maxFileBytes, diagrams } = settings
  const isAnonymous = diagrams.github.token === undefined && leaseMs > 0
  const limits = { maxFileBytes, leaseMs: isAnonymous ? Math.max(leaseMs, ANONYMOUS_LEASE_MS) : leaseMs }
  return {
    name: 'github',
    source: createSource(githubHost(client), limits),
    prefix: GITHUB_PREFIX,
    // On an Enterprise server, acme/app is another repository than on github.com.
    addresses: diagrams.github.apiUrl.endsWith('/api/v3')
      ? [enterprise]
      : ['https://github.com', 'https://www.github.com', enterprise],
  }
}
