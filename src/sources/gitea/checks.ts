import { type GiteaClient, route } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { NotFoundError } from '../../core/errors.js'
import type { Check } from '../history.js'
import * as schemas from './history-schemas.js'
import { eachItem } from './pages.js'

const STATES_WORST_FIRST = ['error', 'failure', 'warning', 'pending', 'success', 'skipped']

/**
 * A commit's checks, and their combined state. Versions differ on what a warning makes of it, so it is the server's
 * own. The server combines each page by itself, and the worst page decides.
 */
export async function readChecks(
  client: GiteaClient,
  fullName: string,
  commit: string,
  call: Call,
): Promise<{ state: string; checks: Check[] }> {
  const list = route`api/v1/repos/${fullName.split('/')}/commits/${commit}/status`
  const absent = (): Error => new NotFoundError(`Gitea does not give the checks of commit ${commit} of ${fullName}.`)
  // A check that is reported meanwhile pushes another onto the next page.
  const checks = new Map<number | Check, Check>()
  const states = new Set<string>()
  for await (const { id, check, pageState } of eachItem(client, list, schemas.checks, call, absent)) {
    checks.set(id ?? check, check)
    // Up to 1.24 the API takes a first state that it does not know for the whole, though the web page does not.
    states.add(pageState !== 'skipped' && STATES_WORST_FIRST.includes(pageState) ? pageState : check.state)
  }
  const state = STATES_WORST_FIRST.find((candidate) => states.has(candidate)) ?? [...states][0] ?? 'none'
  return { state, checks: [...checks.values()] }
}
