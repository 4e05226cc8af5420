import type { Page } from '../../clients/gitea.js'
import { type GiteaClient, route, withQuery } from '../../clients/gitea.js'
import { refuseMissingSecondFactor } from '../../clients/gitea-account.js'
import { type Call, startCall } from '../../core/call.js'
import { AccessDeniedError, ExternalServiceError, fallBackTo, GatewayError } from '../../core/errors.js'
import type { Identity } from '../../core/identity.js'
import { nameOf, type RepositoryName } from '../../core/links.js'
import type { Forge } from '../forge.js'
import { GitHistory } from '../git/git-history.js'
import type { CommitChecks, History } from '../history.js'
import type { Host, Lease, ListedRepository, RefPrefixes, Refs } from '../host.js'
import type { UpstreamRepository } from '../mirror/mirror-updater.js'
import { MirroredObjects } from '../mirror/mirrored-objects.js'
import type { Mirrors } from '../mirror/mirrors.js'
import { ResilientHistory } from '../mirror/resilient-history.js'
import { parseRefLines, refsWithHead } from '../refs.js'
import type { RepositoryInfo } from '../repository-info.js'
import { ActionRoutes } from './action-routes.js'
import { ApiHistory } from './api-history.js'
import { ApiObjects } from './api-objects.js'
import { readCommitChecks } from './commit-checks.js'
import { giteaForge } from './gitea-forge.js'
import { allPages } from './pages.js'
import * as schemas from './schemas.js'
import { stampOf } from './stamps.js'

const MAX_REPOSITORIES = 50_000
const MAX_SIGNING_KEY_BYTES = 1024 * 1024

const LIST_LIMIT = {
  maxItems: MAX_REPOSITORIES,
  tooMany: (): Error => new ExternalServiceError(`Gitea has over ${MAX_REPOSITORIES} repositories, too many to list.`),
}

type ContentAccess = Pick<Lease, 'objects' | 'onDisk' | 'history'>

interface ListedRefs {
  readonly refs: Refs
  readonly refPrefixes: RefPrefixes
}

export class GiteaHost implements Host {
  readonly hasStamps = true
  readonly forge: (call: Call) => Forge
  readonly #client: GiteaClient
  readonly #mirrors: Mirrors | undefined

  constructor(client: GiteaClient, mirrors: Mirrors | undefined) {
    this.#client = client
    this.#mirrors = mirrors
    this.forge = giteaForge(client)
  }

  async list(call: Call): Promise<ListedRepository[]> {
    // In order of id, a repository made meanwhile does not shift the pages.
    const list = route`api/v1/repos/search?sort=id&order=asc`
    const readPage = async (page: number, paging: Call): Promise<Page<[string, ListedRepository][]> | undefined> => {
      const found = await this.#client.page(withQuery(list, { limit: 50, page }), schemas.repositorySearch, paging)
      return (
        found && {
          ...found,
          value: found.value.map((row) => [row.id, this.#listed(row, found.servedAt, call.identity)]),
        }
      )
    }
    const rows = await allPages(call, readPage, LIST_LIMIT)
    if (!rows)
      throw new ExternalServiceError("Gitea's API is not at GITEA_URL. The gateway's operator should check it.")
    return [...new Map(rows).values()]
  }

  /** This route needs the scope read:user, which the token may lack. */
  async memberships(call: Call): Promise<RepositoryInfo[] | undefined> {
    const readPage = (page: number, paging: Call): Promise<Page<schemas.GiteaRepository[]> | undefined> =>
      this.#client.page(route`api/v1/user/repos?limit=50&page=${page}`, schemas.listOf(schemas.repository), paging)
    const found = await allPages(call, readPage, LIST_LIMIT).catch(fallBackTo(undefined, AccessDeniedError))
    return found?.map(({ info }) => info)
  }

  async lease(name: RepositoryName, call: Call, wanted: RefPrefixes): Promise<Lease | undefined> {
    const { owner, repo } = name
    // No user can have this name, and the path would reach another route of the API.
    if (owner.toLowerCase() === 'issues') return undefined
    const [described, first] = await Promise.all([
      this.#client.json(route`api/v1/repos/${owner}/${repo}`, schemas.repository, call),
      this.#refsFromGit(name, wanted, call),
    ])
    if (!described) {
      if (!call.identity.isPerson) this.#mirrors?.forget(`${owner}/${repo}`)
      await refuseMissingSecondFactor(this.#client, call)
      return undefined
    }
    const { id: repositoryId, info } = described
    // HEAD leads to the default branch, unless that is missing or was switched between the two requests.
    const lacksDefault = wanted && 'refs' in first && !first.refs.has(`refs/heads/${info.defaultBranch}`)
    const fromGit = lacksDefault ? await this.#refsFromGit(name, undefined, call) : first
    if ('refs' in fromGit) return this.#leaseOf(described, fromGit, call.identity)
    const refs = await this.#refsFromApi(info, call)
    if (refs instanceof Error && !call.identity.isPerson) this.#mirrors?.forget(info.fullName)
    return { repositoryId, info, refs, ...this.#unmirrored(info.fullName, fromGit.whyNot) }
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

  #listed(row: schemas.GiteaRepository, servedAt: number | undefined, identity: Identity): ListedRepository {
    const { id: repositoryId, info, mayReadCode } = row
    const leaseAt = (id: string | Error): Lease => {
      if (id instanceof Error) return { repositoryId, info, refs: id, ...this.#unmirrored(info.fullName, id.message) }
      const refs = refsWithHead([[`refs/heads/${info.defaultBranch}`, { id }]], info.defaultBranch)
      return this.#leaseOf(row, { refs, refPrefixes: [] }, identity)
    }
    const stamp = stampOf(row, servedAt)
    return { info, stamp: stamp && { ...stamp, repositoryId, mayReadCode, leaseAt } }
  }

  #leaseOf({ id: repositoryId, info, bytes }: schemas.GiteaRepository, listed: ListedRefs, identity: Identity): Lease {
    const { fullName } = info
    const allTips = async (signal: AbortSignal): Promise<readonly string[] | undefined> => {
      const all = listed.refPrefixes
        ? await this.#refsFromGit(nameOf(fullName), undefined, startCall(identity, signal))
        : listed
      return 'refs' in all ? tipsOf(all.refs) : undefined
    }
    const upstream = { identity, repositoryId, fullName, bytes, tips: tipsOf(listed.refs), allTips }
    return { repositoryId, info, ...listed, ...this.#mirrored(upstream) }
  }

  async #refsFromGit(
    name: RepositoryName,
    refPrefixes: RefPrefixes,
    call: Call,
  ): Promise<ListedRefs | { whyNot: string }> {
    try {
      const lines = await this.#client.listRefs(name, refPrefixes && ['HEAD', ...refPrefixes], call)
      return lines ? { refs: parseRefLines(lines), refPrefixes } : { whyNot: 'Gitea does not offer git over HTTP' }
    } catch (error) {
      if (!(error instanceof GatewayError) || call.signal.aborted) throw error
      return { whyNot: 'git over HTTP is failing, though the API answers' }
    }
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

function tipsOf(refs: Refs): string[] {
  return [...new Set([...refs.values()].map(({ id }) => id))]
}

/** Whether the call may read this repository's code. False deletes the mirror, so it throws if Gitea is down. */
export async function isCodeReadable(client: GiteaClient, id: string, call: Call): Promise<boolean> {
  if (call.identity.giteaToken === undefined) return false
  const found = await client.json(route`api/v1/repositories/${Number.parseInt(id, 10)}`, schemas.repository, call)
  if (found?.id === id) return found.mayReadCode
  await client.requireUp(call)
  return false
}
