import { parseFields } from '../entry.js'
import type { VerifyResult } from '../verify/result.js'
import { type VerifyOptions, verifyLog } from '../verify/verify.js'
import { type Activity, readActivity } from './activity.js'
import { type Statistics, Summary } from './summary.js'

/** Far more calls than are ever open at once. Above it, the older half are counted as interrupted. */
const MAX_OPEN_CALLS = 20_000

export interface Filter {
  readonly since?: number
  readonly key?: string
  /** A name in any letter case, or an id, which a rename does not change. */
  readonly user?: string
  readonly repo?: string
}

/** This is also the output of `audit report --json`. */
export interface Report extends Statistics {
  readonly filter: Readonly<Record<keyof Filter, string | null>>
  /** Covers the whole files, whatever the filter. */
  readonly chain: VerifyResult
  readonly unreadable_lines: number
}

export async function buildReport(paths: readonly string[], filter: Filter, options?: VerifyOptions): Promise<Report> {
  const summary = new Summary()
  const open = new Map<string, Activity>()
  let unreadable = 0
  const count = (activity: Activity): void => {
    const filtered = applyFilter(activity, filter)
    if (filtered) summary.add(filtered)
  }
  const countAsInterrupted = (calls: number): void => {
    for (const [id, pending] of [...open].slice(0, calls)) {
      open.delete(id)
      count(pending)
    }
  }
  const onActivity = (activity: Activity): void => {
    const { id, outcome } = activity
    if (id === null || outcome === 'security') count(activity)
    else if (outcome === 'interrupted') open.set(id, activity)
    else count(open.delete(id) && outcome === 'turned_away' ? { ...activity, outcome: 'refused' } : activity)
    if (open.size > MAX_OPEN_CALLS) countAsInterrupted(MAX_OPEN_CALLS / 2)
  }

  const chain = await verifyLog(paths, options, (line) => {
    const activity = readActivity(parseFields(line) ?? {})
    if (activity) onActivity(activity)
    else unreadable += 1
  })
  countAsInterrupted(open.size)
  const { since, key = null, user = null, repo = null } = filter
  const shownFilter = { since: since === undefined ? null : new Date(since).toISOString(), key, user, repo }
  return { filter: shownFilter, chain, unreadable_lines: unreadable, ...summary.finish() }
}

/** The part of an activity that the filter asks for, if any. */
function applyFilter(activity: Activity, { since, key, user, repo }: Filter): Activity | undefined {
  if ((since !== undefined && activity.time < since) || (key !== undefined && activity.key !== key)) return undefined
  if (user !== undefined && ![activity.user?.toLowerCase(), activity.userId?.toString()].includes(user.toLowerCase()))
    return undefined
  if (repo === undefined) return activity
  const isWanted = ({ repository }: { repository: string | null }): boolean =>
    repository?.toLowerCase() === repo.toLowerCase()
  if (isWanted(activity)) return activity
  const served = activity.served.filter(isWanted)
  return served.length > 0 ? { ...activity, served } : undefined
}
