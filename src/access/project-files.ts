import { AccessDeniedError, NotFoundError, ValidationError } from '../core/errors.js'
import type { Link } from '../core/links.js'
import { parseLink, splitRefAndPath } from '../core/links.js'
import type { SourceName } from '../core/product.js'
import type { Policy } from '../policy/guards.js'
import type { Sources } from '../sources/registry.js'
import type { ResolveOptions } from '../sources/resolve-path.js'
import type { RemoteSource } from '../sources/source.js'
import type { Revision } from '../sources/tree.js'
import { GuardedTree } from './guarded-tree.js'
import { emptyRepository, openAllowed } from './repositories.js'

export interface ProjectArguments {
  readonly source?: SourceName
  readonly repo_url?: string
  readonly ref?: string
}

export type ProjectTree = GuardedTree<Revision | undefined>

/** Links are followed as in mermaid-mcp, whose tools these replace. */
const OPTIONS: ResolveOptions = { followsLinks: true, listTool: 'list_files' }

/** Opens what `list_files` and `read_file` name: the working files, or a repository by its address. */
export async function openProject(
  sources: Sources,
  policy: Policy,
  { source = 'local', repo_url, ref }: ProjectArguments,
): Promise<ProjectTree> {
  if (repo_url !== undefined) return openRemote(...(await findRemote(sources, policy, repo_url, source)), policy, ref)
  requireSource(sources, policy, source)
  if (source !== 'local') throw new ValidationError(`The ${source} source needs repo_url: https://HOST/OWNER/NAME.`)
  // Callers of mermaid-mcp send its default, "main", with every call.
  if (ref !== undefined && ref !== 'main')
    throw new ValidationError('The local source is the working files, which have no ref. Leave ref out.')
  if (ref !== undefined)
    policy.call.trace.remarks.add('ref is not applied: these are the working files, on whatever branch is checked out.')
  if (!sources.openFolder) throw new AccessDeniedError('No folder is being served. Set PROJECT_ROOT to one.')
  return new GuardedTree(await sources.openFolder(policy.call), undefined, policy, OPTIONS)
}

async function openRemote(
  { source, prefix }: RemoteSource,
  { name, section, parts }: Link,
  policy: Policy,
  ref: string | undefined,
): Promise<ProjectTree> {
  const owner = prefix + name.owner
  const repository = await openAllowed(source, { owner, repo: name.repo }, policy).catch((error) => {
    if (!(error instanceof NotFoundError)) throw error
    const message = `Repository ${owner}/${name.repo} does not exist, or is not open to this gateway. Check repo_url.`
    throw new NotFoundError(message, error.denial)
  })
  const kind = section === 'src' ? parts[0] : undefined
  const rest = kind ? parts.slice(1) : parts
  const linked = splitRefAndPath(rest, kind, await repository.refs(rest.slice(0, 1)))
  const tree = await repository.tree(ref ?? linked.ref)
  if (!tree) throw emptyRepository(repository.info)
  policy.call.trace.recordServed(tree.repository)
  return new GuardedTree(tree, tree.revision, policy, { ...OPTIONS, defaultFolder: linked.path })
}

async function findRemote(
  sources: Sources,
  policy: Policy,
  repoUrl: string,
  asked: SourceName,
): Promise<[RemoteSource, Link]> {
  const url = parseRepoUrl(repoUrl)
  const lookups = [
    async ({ addresses }: RemoteSource) => addresses,
    // Only Gitea knows its public address, and asking for that takes a request.
    async ({ name, source }: RemoteSource) =>
      (isUsable(sources, policy, name) && (await source.forge?.(policy.call)?.addresses())) || [],
  ]
  for (const addressesOf of lookups) {
    for (const remote of sources.remotes) {
      // A clone address has no sub-path, even if the web pages do.
      const addresses = (await addressesOf(remote)).flatMap((address) => [address, URL.parse(address)?.origin ?? ''])
      const link = parseLink(url, addresses, malformed)
      if (!link) continue
      const isOfFiles =
        link.section === 'src'
          ? /^(branch|tag|commit)$/.test(link.parts[0] ?? '')
          : ['', 'tree', 'blob'].includes(link.section)
      if (!isOfFiles) throw malformed()
      requireSource(sources, policy, remote.name)
      return [remote, link]
    }
  }
  if (asked !== 'local') requireSource(sources, policy, asked)
  throw new ValidationError(
    `repo_url names ${url.host}, which is neither GitHub nor this gateway's Gitea. No other host is contacted.`,
  )
}

/** Also reads `git@host:owner/name`, and an address without its scheme. */
function parseRepoUrl(text: string): URL {
  const spelled = text.trim().replace(/^[\w.-]+@([\w.-]+):(?!\/)/, 'ssh://$1/')
  const url = URL.parse(spelled.includes('://') ? spelled : `https://${spelled}`)
  if (!url || !/^(https?|ssh|git):$/.test(url.protocol)) throw malformed()
  return url
}

function malformed(): ValidationError {
  return new ValidationError(
    'repo_url must look like https://HOST/OWNER/NAME, and may end in .git or /tree/BRANCH/folder.',
  )
}

function isUsable({ switchedOn }: Sources, policy: Policy, name: SourceName): boolean {
  return switchedOn.includes(name) && (name === 'gitea' ? policy.allowsToolset('code') : !policy.call.identity.isPerson)
}

function requireSource(sources: Sources, policy: Policy, name: SourceName): void {
  if (isUsable(sources, policy, name)) return
  const { switchedOn } = sources
  if (name !== 'gitea' && policy.call.identity.isPerson)
    throw new AccessDeniedError(
      'A person who signs in reads only Gitea. Give a repo_url there, or use get_file_contents.',
    )
  if (switchedOn.includes(name))
    throw new AccessDeniedError('Reading Gitea needs the code toolset too.', 'toolset_not_allowed')
  const settings = { local: 'PROJECT_ROOT and SOURCES', gitea: 'GITEA_URL and SOURCES', github: 'SOURCES' }[name]
  throw new AccessDeniedError(
    `The ${name} source is off; the operator switches it on with ${settings}. Now on: ${switchedOn.join(', ')}.`,
  )
}
