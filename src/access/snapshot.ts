import { AccessDeniedError } from '../core/errors.js'
import type { Policy } from '../policy/guards.js'
import type { CommitTree, FileContent, RepositoryInfo, TreeEntry } from '../sources/contract.js'

export function pathDenied(path: string): AccessDeniedError {
  const message = `"${path}" is on the list of denied paths, so its content is not shown. The operator can except it in DENIED_PATHS_EXCEPT.`
  return new AccessDeniedError(message, 'path_denied')
}

/** Names pass. Content passes only if its path is not denied, and only screened. */
export function guardSnapshot(
  snapshot: CommitTree,
  { folder }: RepositoryInfo,
  { call, paths, screen }: Policy,
): CommitTree {
  const { repository, ref, commit, shadowsBranch } = snapshot
  call.trace.commit = commit
  return {
    repository,
    ref,
    commit,
    shadowsBranch,
    entry: (path) => snapshot.entry(path),
    list: (entry, recursive) => snapshot.list(entry, recursive),
    async read(file: TreeEntry): Promise<FileContent> {
      if (paths.denies(file.path, folder)) throw pathDenied(file.path)
      const content = screen.file(await snapshot.read(file))
      call.trace.recordServed(repository, file.path)
      return content
    },
  }
}
