import { AccessDeniedError, NotFoundError, ValidationError } from '../core/errors.js'
import type { SourceName } from '../core/product.js'
import type { Policy } from '../policy/guards.js'
import type { Repository } from '../sources/contract.js'
import { commitTree } from '../sources/files/commit-tree.js'
import type { FileSources, Remote } from '../sources/files/contract.js'
import { linkOn, parseAddress, type RepoLink, splitView } from '../sources/files/repo-url.js'
import { GuardedTree } from './file-tree.js'
import { openAllowed } from './repositories.js'

export interface FilePlace {
  readonly source?: SourceName
  readonly repo_url?: string
  readonly ref?: string
}

/** The only way from list_files and read_file to a source. */
export class Files {
  readonly #sources: FileSources
  readonly #policy: Policy
  readonly #maxChars: number

  constructor(sources: FileSources, policy: Policy, maxChars: number) {
    this.#sources = sources
    this.#policy = policy
    this.#maxChars = maxChars
  }

  async open({ source = 'local', repo_url, ref }: FilePlace): Promise<GuardedTree> {
    if (repo_url !== undefined) return this.#openRepository(...(await this.#remoteOf(repo_url, source)), ref)
    this.#requireOn(source)
    if (source !== 'local') throw new ValidationError(`The ${source} source needs repo_url: https://HOST/OWNER/NAME.`)
    // mermaid-mcp's callers send its default along.
    if (ref !== undefined && ref !== 'main') {
      throw new ValidationError('The local source is the working files, which have no ref. Leave ref out.')
    }
    if (ref !== undefined)
      this.#policy.call.trace.remarks.add(
        'ref is not applied: these are the working files, on whatever branch is checked out.',
      )
    const { local } = this.#sources
    if (!local) throw new AccessDeniedError('No folder is being served. Set PROJECT_ROOT to one.')
    return new GuardedTree(await local.open(this.#policy.call), this.#policy, this.#maxChars)
  }

  async #openRepository(remote: Remote, link: RepoLink, ref: string | undefined): Promise<GuardedTree> {
    this.#requireOn(remote.name)
    const { call } = this.#policy
    const repository = await this.#openAllowed(remote, link)
    const view = splitView(link, repository.refs())
    const snapshot = await repository.tree(ref ?? view.ref)
    if (!snapshot) throw new NotFoundError(`${repository.info.fullName} is empty: it has no commits, and so no files.`)
    call.trace.commit = snapshot.commit
    call.trace.recordServed(snapshot.repository)
    return new GuardedTree(commitTree(snapshot, remote, call), this.#policy, this.#maxChars, view.folder)
  }

  async #openAllowed({ source, prefix }: Remote, { owner, repo }: RepoLink): Promise<Repository> {
    try {
      return await openAllowed(source, { owner: prefix + owner, repo }, this.#policy)
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error
      const message = `Repository ${prefix}${owner}/${repo} does not exist, or is not open to this gateway. Check repo_url.`
      throw new NotFoundError(message, error.denial)
    }
  }

  async #remoteOf(repoUrl: string, asked: SourceName): Promise<[Remote, RepoLink]> {
    const url = parseAddress(repoUrl)
    const { remotes, switchedOn } = this.#sources
    for (const remote of remotes) {
      const link = remote.addresses.map((address) => linkOn(address, url)).find(Boolean)
      if (link) return [remote, link]
    }
    for (const remote of remotes.filter(({ name }) => switchedOn.includes(name) && this.#mayUse(name))) {
      const addresses = (await remote.publicAddresses?.(this.#policy.call)) ?? []
      const link = addresses.map((address) => URL.canParse(address) && linkOn(address, url)).find(Boolean)
      if (link) return [remote, link]
    }
    if (asked !== 'local') this.#requireOn(asked)
    throw new ValidationError(
      `repo_url names ${url.host}, which is neither GitHub nor this gateway's Gitea. No other host is contacted.`,
    )
  }

  #mayUse(name: SourceName): boolean {
    return name !== 'gitea' || this.#policy.allowsToolset('code')
  }

  #requireOn(name: SourceName): void {
    const { switchedOn } = this.#sources
    if (!switchedOn.includes(name)) {
      const needs = { local: 'PROJECT_ROOT and SOURCES', gitea: 'GITEA_URL and SOURCES', github: 'SOURCES' }[name]
      throw new AccessDeniedError(
        `The ${name} source is off; the operator switches it on with ${needs}. Now on: ${switchedOn.join(', ')}.`,
      )
    }
    if (!this.#mayUse(name))
      throw new AccessDeniedError('Reading Gitea needs the code toolset too.', 'toolset_not_allowed')
  }
}
