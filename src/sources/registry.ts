import type { Git } from '../clients/git.js'
import type { GiteaClient } from '../clients/gitea.js'
import type { GitHubClient } from '../clients/github.js'
import type { Call } from '../core/call.js'
import { AccessDeniedError } from '../core/errors.js'
import type { SourceName } from '../core/product.js'
import type { Settings } from '../core/settings/settings.js'
import { openFolderTree } from './folder/folder-tree.js'
import { LocalHost } from './git/local-host.js'
import { GiteaHost } from './gitea/gitea-host.js'
import { githubSource } from './github/github-host.js'
import type { Mirrors } from './mirror/mirrors.js'
import type { RemoteSource, Source } from './source.js'
import { createSource } from './source.js'
import type { Tree } from './tree.js'

/** Everything that the gateway can read from. */
export interface Sources {
  /** As `SOURCES` lists them. */
  readonly switchedOn: readonly SourceName[]
  /** Gitea in Gitea mode, and the repositories under `PROJECT_ROOT` in local mode. */
  readonly repositories: Source
  readonly remotes: readonly RemoteSource[]
  /** The working files. `undefined` without `PROJECT_ROOT`. */
  readonly openFolder: ((call: Call) => Promise<Tree>) | undefined
}

interface SourceDeps {
  readonly git: Git
  readonly github: GitHubClient
  readonly gitea: GiteaClient | undefined
  readonly mirrors: Mirrors | undefined
}

export function createSources(settings: Settings, deps: SourceDeps): Sources {
  const { sources, projectRoot, maxFileBytes } = settings
  const { git, gitea, github } = deps
  const local = projectRoot === undefined ? undefined : createSource(new LocalHost(projectRoot, git), settings)
  const repositories = createRepositorySource(settings, deps, local)
  return {
    switchedOn: sources,
    repositories,
    remotes: [
      ...(gitea ? [{ name: 'gitea', source: repositories, prefix: '', addresses: [gitea.address] } as const] : []),
      githubSource(github, settings),
    ],
    openFolder:
      projectRoot && local ? (call) => openFolderTree(projectRoot, local, git, maxFileBytes, call) : undefined,
  }
}

function createRepositorySource(settings: Settings, { gitea, mirrors }: SourceDeps, local: Source | undefined): Source {
  const name = gitea ? 'gitea' : 'local'
  if (!settings.sources.includes(name)) return closedSource(`The ${name} source is switched off by SOURCES.`)
  if (gitea) return createSource(new GiteaHost(gitea, mirrors), settings)
  return (
    local ?? closedSource('No folder is being served. Set PROJECT_ROOT to a git repository, or to a folder of them.')
  )
}

function closedSource(why: string): Source {
  const refuse = (): Promise<never> => Promise.reject(new AccessDeniedError(why))
  return { maxFileBytes: 0, list: refuse, survey: refuse, memberships: refuse, open: refuse }
}
