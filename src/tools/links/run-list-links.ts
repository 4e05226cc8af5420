import type { RunState } from '../../core/ci-runs.js'
import { clip, oneLine } from '../../core/text.js'
import type { LinkTarget } from './link.js'

/** The web page's `status` parameter is an index into this list, counted from 1. */
const STATES: readonly RunState[] = ['success', 'failure', 'cancelled', 'skipped', 'queued', 'in_progress', 'waiting']
const MAX_QUOTED = 60

/** The list of runs at `/actions`, with its filters. */
export function runList(query: URLSearchParams): LinkTarget {
  // The page's own links fill in 0 for a filter that is not set.
  const asked = new Map(
    [...query].reverse().filter(([name, value]) => value !== '' && (value !== '0' || name === 'branch')),
  )
  const branch = asked.get('branch')
  const filters = {
    workflow: asked.get('workflow'),
    branch: branch && `refs/heads/${branch}`,
    status: STATES[Number(asked.get('status')) - 1],
  }
  for (const [name, value] of Object.entries(filters)) if (value) asked.delete(name)
  // With a filter left out, a later page would hold other runs.
  const page = asked.size === 1 && /^\d{1,6}$/.test(asked.get('page') ?? '') ? Number(asked.get('page')) : undefined
  if (page) asked.delete('page')
  const left = [...asked].reverse().map(([name, value]) => clip(oneLine(`${name}=${value}`), MAX_QUOTED))
  const remarks =
    left.length > 0 ? [`Not applied from the link: ${left.join(', ')}. The list differs from its page.`] : []
  return { tool: 'list_workflow_runs', args: { ...filters, page }, remarks }
}
