import { z } from 'zod'
import { type GiteaClient, route } from '../../clients/gitea.js'
import { MissingScopeError } from '../../clients/gitea-replies.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError } from '../../core/errors.js'
import { nameOf } from '../../core/links.js'
import type { Settings } from '../../core/settings/settings.js'
import { plural } from '../../core/text.js'
import { Guards } from '../../policy/guards.js'
import { eachItem } from '../../sources/gitea/pages.js'
import { listOf } from '../../sources/gitea/schemas.js'
import { type Finding, ok, warning } from './finding.js'

const MAX_COUNTED = 5000

const repository = z.object({
  full_name: z.string(),
  private: z.boolean(),
  /** True for a repository that is not private itself, but belongs to a private organisation. */
  internal: z.boolean().default(false),
  permissions: z.object({ pull: z.boolean(), push: z.boolean() }).nullish(),
})
const repositories = z.object({ data: listOf(repository) }).transform(({ data }) => data)
type Listed = z.output<typeof repository>

const count = (listed: readonly Listed[]): string => plural(listed.length, 'repository', 'repositories')

export async function checkRepositories(client: GiteaClient, settings: Settings, call: Call): Promise<Finding[]> {
  // A missing scope is reported by the check of the token.
  const readable = await listReadable(client, call).catch((error) =>
    error instanceof MissingScopeError ? undefined : Promise.reject(error),
  )
  if (!readable) return []
  if (readable.length === 0)
    return [warning('The bot can read none. Add it to some as a collaborator with read access.')]
  const { allowsRepository } = new Guards(settings.guards, { secrets: [], paths: [] }).policyFor(call, {}, [])
  const served = readable.filter(({ full_name }) => allowsRepository(full_name))
  const writable = readable.find(({ permissions }) => permissions?.push)
  const leftOut = served.length < readable.length ? `; ALLOWED_REPOS and DENIED_REPOS leave ${served.length}` : ''
  const more = readable.length === MAX_COUNTED ? ', and maybe more that were not looked at' : ''
  const summary = `The bot can read ${count(readable)}${more}${leftOut}`
  return [
    served.length > 0 ? ok(summary) : warning(`${summary}. Check their patterns.`),
    ...checkPublic(served, settings),
    ...(writable ? [warning(`The bot has write access to ${writable.full_name}. Give it read access alone.`)] : []),
    ...(await checkGitOverHttp(client, served, call)),
  ]
}

async function listReadable(client: GiteaClient, call: Call): Promise<Listed[]> {
  const listed: Listed[] = []
  for await (const each of eachItem(client, route`api/v1/repos/search?sort=id&order=asc`, repositories, call))
    if (listed.push(each) === MAX_COUNTED) break
  return listed
}

/** Since Gitea 1.25, even a restricted bot can read public repositories, whoever owns them. */
function checkPublic(served: readonly Listed[], { guards }: Settings): Finding[] {
  const open = served.filter((each) => !each.private && !each.internal)
  if (!open[0]) return []
  const summary = `${plural(open.length, 'public repository', 'public repositories')} would be served, such as ${open[0].full_name}`
  return [ok(guards.allowedRepositories ? summary : `${summary}. To serve only your own, set ALLOWED_REPOS`)]
}

/** Tries a repository whose code the bot may read, since Gitea also refuses git where the Code unit is closed. */
async function checkGitOverHttp(client: GiteaClient, served: readonly Listed[], call: Call): Promise<Finding[]> {
  const first = served.find(({ permissions }) => permissions?.pull !== false)
  if (!first)
    return served.length > 0 ? [warning('The bot can read the code of none. Give its team the unit Code.')] : []
  const cost = 'so there are no mirrors: no blame, and little search.'
  try {
    if (await client.listRefs(nameOf(first.full_name), ['HEAD'], call)) return []
    return [warning(`Git over HTTP is off, ${cost} Unset DISABLE_HTTP_GIT in Gitea.`)]
  } catch (error) {
    if (!(error instanceof ExternalServiceError)) throw error
    return [
      warning(`Git over HTTP fails though the API answers, ${cost} Check that the proxy passes OWNER/REPO.git on.`),
    ]
  }
}
