import type { ListStamp } from '../host.js'
import type { GiteaRepository } from './schemas.js'

/** `updated_at` has whole seconds, so a second push within the same one leaves it as it is. */
const RESOLUTION_MS = 1000
/** A proxy may have put its own time on the reply. */
const CLOCK_MARGIN_MS = 1000

/** What a row of the list, just received, says about changes to the default branch. `undefined` if it proves nothing. */
export function stampOf(
  { info, bytes, statesPermissions }: GiteaRepository,
  servedAt: number = 0,
): Pick<ListStamp, 'value' | 'settledAt'> | undefined {
  const { updatedAt, defaultBranch, mirroredAt } = info
  // A pull mirror takes its newest commit's date, and its own stamp waits for LFS and the wiki to be fetched too.
  if (!updatedAt || !statesPermissions || mirroredAt !== undefined) return undefined
  const isSecondOver = servedAt >= updatedAt + RESOLUTION_MS + CLOCK_MARGIN_MS
  return {
    // Switching the default branch does not move the time. After a large push, the size moves sooner.
    value: `${updatedAt} ${bytes} ${defaultBranch}`,
    settledAt: performance.now() + (isSecondOver ? 0 : RESOLUTION_MS),
  }
}
