import { type GiteaClient, route } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { NotFoundError } from '../../core/errors.js'
import type { Check, CommitChecks } from '../history.js'
import type { RepositoryInfo } from '../repository-info.js'
import { ActionRoutes, mayReadActions } from './action-routes.js'
import { readChecks } from './checks.js'
import * as schemas from './history-schemas.js'

export async function readCommitChecks(
  client: GiteaClient,
  info: RepositoryInfo,
  commit: string,
  call: Call,
): Promise<CommitChecks> {
  const path = route`api/v1/repos/${info.fullName.split('/')}/git/commits/${commit}?stat=false&files=false&verification=true`
  const [found, { state, checks }] = await Promise.all([
    client.json(path, schemas.commit, call),
    readChecks(client, info.fullName, commit, call),
  ])
  if (!found) throw new NotFoundError(`Gitea no longer has commit ${commit} of ${info.fullName}.`)
  return { signature: found.signature, ci: { state, checks: await withPageLinks(checks, client, info, call) } }
}

/** Gitea's pages leave out a check's link to Actions for a reader without that unit. Its API does not. */
async function withPageLinks(
  checks: readonly Check[],
  client: GiteaClient,
  { fullName, url, switchedOff }: RepositoryInfo,
  call: Call,
): Promise<Check[]> {
  const { origin, pathname } = new URL(url)
  const leadsToActions = (check: Check): boolean => check.url.startsWith(`${pathname}/actions`)
  const hidesActions =
    checks.some(leadsToActions) &&
    (switchedOff?.includes('Actions') || !(await mayReadActions(new ActionRoutes(client, fullName, call))))
  return checks.map((check) => {
    if (hidesActions && leadsToActions(check)) return { ...check, url: '' }
    // Actions give their address without the host.
    return /^\/(?!\/)/.test(check.url) ? { ...check, url: origin + check.url } : check
  })
}
