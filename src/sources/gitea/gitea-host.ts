import { createHash } from 'node:crypto'
import type { ZodType } from 'zod'
import type { Route } from '../../clients/gitea.js'
import { type GiteaClient, route, withQuery } from '../../clients/gitea.js'
import { refuseMissingSecondFactor } from '../../clients/gitea-account.js'
import type { Call } from '../../core/call.js'
import { AccessDeniedError, ExternalServiceError, fallBackTo } from '../../core/errors.js'
import type { RepositoryName } from '../../core/links.js'
import type { Forge } from '../forge.js'
import { GitHistory } from '../git/git-history.js'
import type { CommitChecks, History } from '../history.js'
import type { Host, Lease, Refs } from '../host.js'
import type { UpstreamRepository } from '../mirror/mirror-updater.js'
import { MirroredObjects } from '../mirror/mirrored-objects.js'
import type { Mirrors } from '../mirror/mirrors.js'
import { ResilientHistory } from '../mirror/resilient-history.js'
import { parseAdvertisement, refsWithHead } from '../refs.js'
import type { RepositoryInfo } from '../repository-info.js'
import { ActionRoutes } from './action-routes.js'
import { ApiHistory } from './api-history.js'
import { ApiObjects } from './api-objects.js'
import { readCommitChecks } from './commit-checks.js'
import { giteaForge } from './gitea-forge.js'
import { allPages } from './pages.js'
import * as schemas from './schemas.js'

const MAX_REPOSITORIES = 50_000
const MAX_SIGNING_KEY_BYTES = 1024 * 1024

const LIST_LIMIT = {
  maxItems: MAX_REPOSITORIES,
  tooMany: (): Error => new ExternalServiceError(`Gitea has over ${MAX_REPOSITORIES} repositories, too many to list.`),
}

type ContentAccess = Pick<Lease, 'objects' | 'onDisk' | 'history'>

export class GiteaHost implements Host {
  readonly forge: (call: Call) => Forge
  readonly #client: GiteaClient

  readonly #mirrors: Mirrors | undefined

  constructor(client: GiteaClient, mirrors: Mirrors | undefined) {
    this.#client = client
    this.#mirrors = mirrors
    this.forge = giteaForge(client)
  }

  async list(call: Call): Promise<RepositoryInfo[]> {
    // In order of id, a repository made meanwhile does not shift the pages.
    const found = await this.#readAll(route`api/v1/repos/search?sort=id&order=asc`, schemas.repositorySearch, call)
    if (!found)
      throw new ExternalServiceError("Gitea's API is not at GITEA_URL. The gateway's operator should check it.")
    return [...new Map(found.map(({ id, info }) => [id, info])).values()]
  }

  /** This route needs the scope read:user, which the token may lack. */
  async memberships(call: Call): Promise<RepositoryInfo[] | undefined> {
    const schema = schemas.listOf(schemas.repository)
    const found = await this.#readAll(route`api/v1/user/repos`, schema, call).catch(
      fallBackTo(undefined, AccessDeniedError),
    )
    return found?.map(({ info }) => info)
  }

  async lease({ owner, repo }: RepositoryName, call: Call): Promise<Lease | undefined> {
    // No user can have this name, and the path would reach another route of the API.
    if (owner.toLowerCase() === 'issues') return undefined
    const [described, advertised] = await Promise.allSettled([
      this.#client.json(route`api/v1/repos/${owner}/${repo}`, schemas.repository, call),
      this.#client.refAdvertisement(owner, repo, call),
    ])
    if (described.status === 'rejected') throw described.reason
    if (!described.value) {
      this.#mirrors?.forget(`${owner}/${repo}`)
      await refuseMissingSecondFactor(this.#client, call)
      return undefined
    }
    const { id: repositoryId, info, bytes } = described.value
    const { fullName } = info
    const advertisement = advertised.status === 'fulfilled' ? advertised.value : undefined
    const refs = advertisement && parseAdvertisement(advertisement)
    if (refs) {
      const refsDigest = createHash('sha256').update(advertisement).digest('hex')
      const upstream = { identity: call.identity, repositoryId, fullName, bytes, refs, refsDigest }
      return { repositoryId, info, refs, ...this.#mirrored(upstream) }
    }
    const listed = await this.#refsFromApi(info, call)
    if (listed instanceof Error) this.#mirrors?.forget(fullName)
    const isOff = advertised.status === 'fulfilled' && !advertisement
    const whyNot = isOff ? 'Gitea does not offer git over HTTP' : 'git over HTTP is failing, though the API answers'
    return { repositoryId, info, refs: listed, ...this.#unmirrored(fullName, whyNot) }
  }

  async signingKeyUrl({ fullName, url }: RepositoryInfo, call: Call): Promise<string | undefined> {
    const name = fullName.split('/')
    const files = ['signing-key.gpg', 'signing-key.pub']
    const keys = await Promise.all(
      files.map((file) => this.#client.bytes(route`api/v1/repos/${name}/${file}`, MAX_SIGNING_KEY_BYTES, call)),
    )
    // Before 1.25 a Gitea that does not sign answers with an empty key.
    const file = files[keys.findIndex((key) => key && /^(-----BEGIN PGP|ssh-|ecdsa-|sk-)/.test(key.toString().trim()))]
    return file && new URL(`../${route`api/v1/repos/${name}/${file}`}`, url).href
  }

  commitChecks({ info }: Lease, commit: string, call: Call): Promise<CommitChecks> {
    return readCommitChecks(new ActionRoutes(this.#client, info, call), info.url, commit)
  }

  #readAll<T>(list: Route, schema: ZodType<T[]>, call: Call): Promise<T[] | undefined> {
    return allPages(
      call,
      (page, paging) => this.#client.page(withQuery(list, { limit: 50, page }), schema, paging),
      LIST_LIMIT,
    )
  }

  #unmirrored(fullName: string, whyNot: string): ContentAccess {
    return {
      objects: new ApiObjects(this.#client, fullName),
      onDisk: async () => ({ whyNot }),
      history: async (_commits, call) => new ApiHistory(this.#client, fullName, whyNot, call),
    }
  }

  #mirrored(upstream: UpstreamRepository): ContentAccess {
    const { fullName } = upstream
    if (!this.#mirrors) return this.#unmirrored(fullName, 'the cache on disk is off')
    const { git } = this.#mirrors
    const api = new ApiObjects(this.#client, fullName)
    const objects = new MirroredObjects(api, git, this.#mirrors.of(upstream), upstream)
    const history = async (commits: readonly string[], call: Call): Promise<History> => {
      const location = await objects.onDisk(commits, call)
      if ('whyNot' in location) return new ApiHistory(this.#client, fullName, location.whyNot, call)
      return new ResilientHistory(new GitHistory(git, location.gitDir, call), () => {
        objects.reportDamage()
        return new ApiHistory(this.#client, fullName, 'git failed on it', call)
      })
    }
    return { objects, onDisk: (commits, call) => objects.onDisk(commits, call), history }
  }

  async #refsFromApi({ fullName, defaultBranch, empty }: RepositoryInfo, call: Call): Promise<Refs | Error> {
    if (empty) return new Map()
    try {
      const listed = await this.#client.json(route`api/v1/repos/${fullName.split('/')}/git/refs`, schemas.refList, call)
      return refsWithHead(listed ?? [], defaultBranch)
    } catch (error) {
      if (error instanceof AccessDeniedError) return error
      throw error
    }
  }
}

/** Whether the call may read this repository's code. False deletes the mirror, so it throws if Gitea is down. */
export async function isCodeReadable(client: GiteaClient, id: string, call: Call): Promise<boolean> {
  const found = await client.json(route`api/v1/repositories/${Number.parseInt(id, 10)}`, schemas.repository, call)
  if (found?.id === id) return found.mayReadCode
  await client.requireUp(call)
  return false
}
