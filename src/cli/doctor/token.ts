import { z } from 'zod'
import { type GiteaClient, type Route, route } from '../../clients/gitea.js'
import { MissingScopeError } from '../../clients/gitea-replies.js'
import type { Call } from '../../core/call.js'
import { AccessDeniedError } from '../../core/errors.js'
import type { Settings } from '../../core/settings/settings.js'
import { type Finding, ok, problem, warning } from './finding.js'

/** Gitea names a token's scopes only when it refuses a request, so these ask for what a bot should not have. */
const PRIVILEGED_ROUTES = [route`api/v1/admin/cron`, route`api/v1/notifications/new`]

export async function checkScopes(client: GiteaClient, { toolsets }: Settings, call: Call): Promise<Finding[]> {
  const needed = [
    ['read:repository', route`api/v1/repos/search?limit=1`] as const,
    ...(toolsets.includes('discussions') ? [['read:issue', route`api/v1/repos/issues/search?limit=1`] as const] : []),
  ]
  const problems: Finding[] = []
  for (const [scope, path] of needed) {
    if (await missingScope(client, path, call)) problems.push(problem(`It lacks ${scope}. Make a token that has it.`))
  }
  const refusals = await Promise.all(PRIVILEGED_ROUTES.map((path) => missingScope(client, path, call)))
  const writing = checkWriting(refusals.find(Boolean)?.held)
  return problems.length > 0 && writing.level === 'ok' ? problems : [...problems, writing]
}

/** `held` is `undefined` if nothing was refused. Forgejo, and Gitea up to 1.22, refuse without naming any. */
function checkWriting(held: readonly string[] | undefined): Finding {
  const advice = 'The gateway never writes, but a thief could. Make one with only read:repository and read:issue.'
  if (!held) return warning(`It has far more scopes than a bot needs, and may be able to write. ${advice}`)
  if (held.length === 0) {
    return warning(
      'Its scopes are unknown, since this server does not name them, so it may be able to write. ' +
        'As the bot, check under Settings > Applications that it has only read:repository and read:issue.',
    )
  }
  const writing = held.filter((scope) => !/^(read:|public-only$)/.test(scope))
  if (writing.length > 0) return warning(`It has write access (${writing.join(', ')}). ${advice}`)
  return ok(`It can only read (${held.join(', ')})`)
}

async function missingScope(client: GiteaClient, path: Route, call: Call): Promise<MissingScopeError | undefined> {
  try {
    await client.json(path, z.unknown(), call)
    return undefined
  } catch (error) {
    if (!(error instanceof AccessDeniedError)) throw error
    return error instanceof MissingScopeError ? error : undefined
  }
}
