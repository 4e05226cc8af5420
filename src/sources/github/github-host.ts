import { LRUCache } from 'lru-cache'
import { route } from '../../clients/gitea.js'
import type { GitHubClient } from '../../clients/github.js'
import type { Call } from '../../core/call.js'
import { ValidationError } from '../../core/errors.js'
import type { RepositoryName } from '../../core/links.js'
import { GITHUB_PREFIX } from '../../core/scope.js'
import type { Settings } from '../../core/settings/settings.js'
import type { Host, Lease } from '../host.js'
import { refsWithHead } from '../refs.js'
import { NO_DETAILS } from '../repository-info.js'
import type { RemoteSource } from '../source.js'
import { createSource } from '../source.js'
import { GitHubObjects, type OwnCommits } from './github-objects.js'
import * as schemas from './schemas.js'

const FILES_ONLY = 'Of a repository on GitHub, only the files can be read.'
const refuse = (): Promise<never> => Promise.reject(new ValidationError(FILES_ONLY))

/** Its repositories are named `github:OWNER/NAME`, and are opened but never listed. */
function githubHost(client: GitHubClient): Host {
  const ownCommits = new LRUCache<string, true>({ max: 10_000 })
  return { list: refuse, commitChecks: refuse, lease: (name, call) => lease(client, name, ownCommits, call) }
}

async function lease(
  client: GitHubClient,
  { owner, repo }: RepositoryName,
  ownCommits: OwnCommits,
  call: Call,
): Promise<Lease | undefined> {
  const found = await client.json(route`repos/${owner.slice(GITHUB_PREFIX.length)}/${repo}`, schemas.repository, call)
  if (!found) return undefined
  const name = found.full_name.split('/')
  // Asking for all refs at once would bring one for every pull request.
  const lists = ['heads', 'tags'].map((kind) =>
    client.json(route`repos/${name}/git/matching-refs/${kind}`, schemas.refs, call),
  )
  const listed = (await Promise.all(lists)).flatMap((list) => list ?? [])
  const refs = refsWithHead(
    listed.map(({ ref, object }) => [ref, { id: object.sha, isTagObject: object.type === 'tag' }]),
    found.default_branch,
  )
  return {
    repositoryId: String(found.id),
    info: {
      ...NO_DETAILS,
      fullName: GITHUB_PREFIX + found.full_name,
      defaultBranch: found.default_branch,
      private: found.private,
      empty: refs.size === 0,
      url: found.html_url,
    },
    refs,
    objects: new GitHubObjects(client, name, refs, ownCommits),
    onDisk: async () => ({ whyNot: FILES_ONLY }),
    history: refuse,
  }
}

/** Without a token GitHub allows 60 requests an hour, and a lease takes three. It then guards only public data. */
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
