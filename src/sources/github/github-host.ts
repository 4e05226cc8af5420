import { LRUCache } from 'lru-cache'
import { route } from '../../clients/gitea.js'
import type { GitHubClient } from '../../clients/github.js'
import type { Call } from '../../core/call.js'
import { ValidationError } from '../../core/errors.js'
import type { RepositoryName } from '../../core/links.js'
import { GITHUB_PREFIX } from '../../core/scope.js'
import type { Host, Lease, RefTarget } from '../host.js'
import { GitHubObjects, type OwnCommits } from './github-objects.js'
import * as schemas from './schemas.js'

const FILES_ONLY = 'Of a repository on GitHub, only the files can be read.'
const refuse = (): Promise<never> => Promise.reject(new ValidationError(FILES_ONLY))

/** Its repositories are named `github:OWNER/NAME`, and are opened but never listed. */
export function githubHost(client: GitHubClient): Host {
  const ownCommits = new LRUCache<string, true>({ max: 10_000 })
  return {
    list: refuse,
    signingKeyUrl: refuse,
    commitChecks: refuse,
    lease: (name, call) => lease(client, name, ownCommits, call),
  }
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
  const refs = new Map<string, RefTarget>(
    listed.map(({ ref, object }) => [ref, { id: object.sha, isTagObject: object.type === 'tag' }]),
  )
  const head = refs.get(`refs/heads/${found.default_branch}`)
  if (head) refs.set('HEAD', head)
  return {
    repositoryId: String(found.id),
    info: {
      fullName: GITHUB_PREFIX + found.full_name,
      defaultBranch: found.default_branch,
      private: found.private,
      empty: refs.size === 0,
      url: found.html_url,
      description: '',
      language: '',
      stars: 0,
      forks: 0,
      archived: false,
      topics: [],
    },
    refs,
    objects: new GitHubObjects(client, name, refs, ownCommits),
    onDisk: async () => ({ whyNot: FILES_ONLY }),
    history: refuse,
  }
}
