import { route } from '../../clients/gitea.js'
import { NotFoundError } from '../../core/errors.js'
import type { Check, Commit, CommitChecks, Signature } from '../history.js'
import type { ActionRoutes } from './action-routes.js'
import * as schemas from './history-schemas.js'
import type { RepositoryApi } from './repository-api.js'

const STATES_WORST_FIRST = ['error', 'failure', 'warning', 'pending', 'success', 'skipped']

export async function readCommitChecks(api: ActionRoutes, url: string, commit: string): Promise<CommitChecks> {
  const [found, { state, checks }] = await Promise.all([readCommit(api, commit), readChecks(api, commit)])
  if (!found) throw new NotFoundError(`Gitea no longer has commit ${commit} of ${api.fullName}.`)
  return { signature: found.signature, ci: { state, checks: await withPageLinks(api, url, checks) } }
}

export function readCommit(api: RepositoryApi, id: string): Promise<(Commit & { signature: Signature }) | undefined> {
  return api.json(route`git/commits/${id}?stat=false&files=false&verification=true`, schemas.commit)
}

/**
 * Reads a commit's checks and their combined state. That state comes from the server, since versions differ on how a
 * warning counts. The server combines each page separately, so the worst page decides.
 */
export async function readChecks(api: RepositoryApi, commit: string): Promise<{ state: string; checks: Check[] }> {
  const notFound = (): Error =>
    new NotFoundError(`Gitea does not give the checks of commit ${commit} of ${api.fullName}.`)
  // A check that is reported meanwhile pushes another onto the next page, so they are kept by id.
  const checks = new Map<number | Check, Check>()
  const states = new Set<string>()
  const listed = api.eachItem(route`commits/${commit}/status`, schemas.checks, notFound)
  for await (const { id, check, pageState } of listed) {
    checks.set(id ?? check, check)
    // Up to 1.24, the API gives an unknown state of the first check as that of the whole page. The web page does not.
    states.add(pageState !== 'skipped' && STATES_WORST_FIRST.includes(pageState) ? pageState : check.state)
  }
  const state = STATES_WORST_FIRST.find((candidate) => states.has(candidate)) ?? [...states][0] ?? 'none'
  return { state, checks: [...checks.values()] }
}

/** Shows links as Gitea's web pages do: unlike its API, they hide links to Actions from a reader without that unit. */
async function withPageLinks(api: ActionRoutes, url: string, checks: readonly Check[]): Promise<Check[]> {
  const { origin, pathname } = new URL(url)
  const leadsToActions = (check: Check): boolean => check.url.startsWith(`${pathname}/actions`)
  const hidesActions = checks.some(leadsToActions) && (api.isSwitchedOff('Actions') || !(await api.isReadable()))
  return checks.map((check) => {
    if (hidesActions && leadsToActions(check)) return { ...check, url: '' }
    // Actions give their address without the host.
    return /^\/(?!\/)/.test(check.url) ? { ...check, url: origin + check.url } : check
  })
}
