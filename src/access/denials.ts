import { AccessDeniedError } from '../core/errors.js'
import { showControls } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { DeniedPaths } from '../search/targets.js'
import type { CommitTree } from '../sources/commit-tree.js'
import type { Tree } from '../sources/tree.js'

export interface PathDenial {
  /** The ignore file that denies the path, unless the operator's list does. */
  readonly ignoreFile?: string
}

/** Throws if an ignore file that may bear on the path cannot be applied. */
export async function denialOf(policy: Policy, tree: Tree, path: string): Promise<PathDenial | undefined> {
  if (isListed(policy, tree, path)) return {}
  const ignoreFile = await policy.ignoreFiles.excludedBy(tree, path)
  return ignoreFile === undefined ? undefined : { ignoreFile }
}

/** Gives the answers of `denialOf` for all of a commit's paths, without a wait for each. */
export async function deniedPaths(policy: Policy, tree: CommitTree): Promise<DeniedPaths> {
  const { key, excludedBy } = await policy.ignoreFiles.rulesFor(tree)
  return { key, has: (path) => isListed(policy, tree, path) || excludedBy(path) !== undefined }
}

/** A pattern that is anchored to the top applies at the tree's top, and at the top of each repository in it. */
function isListed({ paths }: Policy, tree: Tree, path: string): boolean {
  return paths.denies(path, tree.folder) || (!tree.repository && paths.denies(tree.locate(path).path, undefined))
}

/** Working files that git ignores are never listed, so even whether a denied one exists is not told. */
export async function refuseBeforeResolving(policy: Policy, tree: Tree, path: string): Promise<void> {
  // The repository that holds it is not asked for yet, since that would tell a closed repository from a missing one.
  if (policy.paths.denies(path, tree.folder)) refuse(path, {})
  if (tree.repository || policy.ignoreFiles.areOff) return
  // For the same reason, ignore files are read only once the first folder is known to be there and open.
  const [first = ''] = path.split('/', 1)
  if (first !== path && !(await tree.find(tree.top, first))) return
  const ignoreFile = await policy.ignoreFiles.excludedBy(tree, path)
  if (ignoreFile !== undefined) refuse(path, { ignoreFile })
}

export function refuse(path: string, denial: PathDenial | undefined): void {
  if (!denial) return
  const message = denial.ignoreFile
    ? `"${path}" is denied by the ignore file "${showControls(denial.ignoreFile)}", so its content is not shown.`
    : `"${path}" is on the list of denied paths, so its content is not shown. The operator can except it in DENIED_PATHS_EXCEPT.`
  throw new AccessDeniedError(message, 'path_denied')
}
