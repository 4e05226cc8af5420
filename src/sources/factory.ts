import type { Git } from '../clients/git.js'
import type { GiteaClient } from '../clients/gitea.js'
import type { GitHubClient } from '../clients/github.js'
import { AccessDeniedError } from '../core/errors.js'
import type { Settings } from '../core/settings/settings.js'
import type { Source } from './contract.js'
import type { FileSources } from './files/contract.js'
import { giteaRemote } from './files/gitea-remote.js'
import { FolderSource } from './folder/folder-source.js'
import { LocalHost } from './git/local-host.js'
import { GiteaHost } from './gitea/gitea-host.js'
import { githubRemote } from './github/github-remote.js'
import type { Mirrors } from './mirror/mirrors.js'
import { createSource } from './source.js'

export interface Clients {
  readonly git: Git
  readonly gitea: GiteaClient | undefined
  readonly mirrors: Mirrors | undefined
}

/** The source of the repository tools: Gitea in Gitea mode, the repositories under `PROJECT_ROOT` in local mode. */
export function createRepositorySource(settings: Settings, { git, gitea, mirrors }: Clients): Source {
  const name = gitea ? 'gitea' : 'local'
  if (!settings.sources.includes(name)) return closedSource(`The ${name} source is switched off by SOURCES.`)
  if (gitea) return createSource(new GiteaHost(gitea, mirrors), settings)
  if (settings.projectRoot) return createSource(new LocalHost(settings.projectRoot, git), settings)
  return closedSource('No folder is being served. Set PROJECT_ROOT to a git repository, or to a folder of them.')
}

export interface FileClients {
  readonly git: Git
  readonly github: GitHubClient
  readonly gitea: GiteaClient | undefined
  /** From `createRepositorySource`, so that both ways into Gitea share leases and caches. */
  readonly repositories: Source
}

/** The sources of list_files and read_file. */
export function createFileSources(settings: Settings, { git, github, gitea, repositories }: FileClients): FileSources {
  const { sources, projectRoot, maxFileBytes } = settings
  return {
    switchedOn: sources,
    local: projectRoot === undefined ? undefined : new FolderSource(projectRoot, git, maxFileBytes),
    remotes: [...(gitea ? [giteaRemote(gitea, repositories)] : []), githubRemote(github, settings)],
  }
}

function closedSource(why: string): Source {
  const refuse = (): Promise<never> => Promise.reject(new AccessDeniedError(why))
  return { list: refuse, memberships: refuse, open: refuse }
}
