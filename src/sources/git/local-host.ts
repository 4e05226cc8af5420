import { pathToFileURL } from 'node:url'
import type { Git } from '../../clients/git.js'
import type { Call } from '../../core/call.js'
import type { RepositoryName } from '../../core/links.js'
import { foldText } from '../../core/text.js'
import type { CommitChecks } from '../history.js'
import type { Host, Lease, ListedRepository } from '../host.js'
import { parseRefLines } from '../refs.js'
import type { RepositoryInfo } from '../repository-info.js'
import { NO_DETAILS } from '../repository-info.js'
import { discoverRepositories, type LocalRepository } from './discover.js'
import { GitHistory } from './git-history.js'
import { GitObjects } from './git-objects.js'

export const LOCAL_OWNER = 'local'

/** The git repositories under `PROJECT_ROOT`. It serves what is committed, not the working files. */
export class LocalHost implements Host {
  readonly #root: string
  readonly #git: Git

  constructor(root: string, git: Git) {
    this.#root = root
    this.#git = git
  }

  async list(call: Call): Promise<ListedRepository[]> {
    const found = await discoverRepositories(this.#root)
    // One damaged repository must not hide the others; opening it tells what is wrong.
    const leases = await Promise.all(found.map((repository) => this.#lease(repository, call).catch(() => undefined)))
    call.signal.throwIfAborted()
    return found.map((repository, at) => ({ info: leases[at]?.info ?? infoOf(repository, 'HEAD', false) }))
  }

  async lease({ owner, repo }: RepositoryName, call: Call): Promise<Lease | undefined> {
    if (owner.toLowerCase() !== LOCAL_OWNER) return undefined
    const all = await discoverRepositories(this.#root)
    const found = all.find(({ name }) => name === repo) ?? all.find(({ name }) => foldText(name) === foldText(repo))
    return found && this.#lease(found, call)
  }

  async commitChecks(lease: Lease, commit: string, call: Call): Promise<CommitChecks> {
    const { isSigned } = await (await lease.history([commit], call)).commit(commit)
    const why = 'it is signed, but local mode has no keys to check that against'
    return { signature: isSigned ? { state: 'unverified', why } : { state: 'unsigned' }, ci: undefined }
  }

  async #lease(repository: LocalRepository, { signal }: Call): Promise<Lease> {
    const { id, gitDir } = repository
    const run = async (...args: string[]): Promise<string> =>
      (await this.#git.run(gitDir, args, { signal }))?.toString() ?? ''
    const [listed, head] = await Promise.all([
      run('show-ref', '--head', '--dereference'),
      run('symbolic-ref', '--quiet', 'HEAD'),
    ])
    // A stash holds work that its author chose not to commit.
    const refs = parseRefLines(listed.split('\n').filter((line) => !line.endsWith(' refs/stash')))
    const info = infoOf(repository, head.trim().replace(/^refs\/heads\//, '') || 'HEAD', refs.size === 0)
    return {
      repositoryId: id,
      info,
      refs,
      objects: new GitObjects(this.#git, gitDir),
      onDisk: async () => ({ gitDir }),
      history: async (_commits, call) => new GitHistory(this.#git, gitDir, call),
    }
  }
}

function infoOf({ name, folder }: LocalRepository, defaultBranch: string, empty: boolean): RepositoryInfo {
  return {
    ...NO_DETAILS,
    fullName: `${LOCAL_OWNER}/${name}`,

    defaultBranch,
    private: true,

    empty,

    url: pathToFileURL(folder).href,
    folder,
  }
}
