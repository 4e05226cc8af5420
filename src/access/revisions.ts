import { splitAncestry } from '../core/ancestry.js'
import { NotFoundError, ValidationError } from '../core/errors.js'
import { plural } from '../core/text.js'
import { type Policy, requireToolset } from '../policy/guards.js'
import type { CommitTree } from '../sources/commit-tree.js'
import type { Repository } from '../sources/repository.js'

const MAX_STEPS = 200

/** Like `Repository.tree`, and also takes a ref such as `main~2`. */
export async function openTree(
  repository: Repository,
  ref: string | undefined,
  policy: Policy,
): Promise<CommitTree | undefined> {
  const { base, steps } = splitAncestry(ref ?? '')
  if (ref === undefined || steps.length === 0) return repository.tree(ref)
  // Otherwise a key that may read only the code could walk to every earlier version of it.
  requireToolset(policy, 'history')
  if (steps.reduce((sum, { count }) => sum + count, 0) > MAX_STEPS)
    throw new ValidationError(
      `A ref can go back at most ${MAX_STEPS} commits. list_commits gives the ids of older ones.`,
    )
  const start = await repository.tree(base)
  if (!start) return undefined
  const history = await repository.history(start.revision)
  let id = start.commit
  for (const { parent, count } of steps) {
    for (let step = 0; step < count; step += 1) {
      const { parents } = await history.commit(id)
      const next = parents[parent - 1]
      if (!next) throw new NotFoundError(`ref "${ref}" names no commit: ${id} has ${plural(parents.length, 'parent')}.`)
      id = next
    }
  }
  if (start.revision.shadowsBranch) policy.call.trace.remarks.add(`"${base}" is the tag. A branch has the same name.`)
  return repository.treeAt(id, ref)
}
