import { probeWithoutToken } from '../../clients/gitea-probe.js'
import type { RedisLink } from '../../clients/redis/link.js'
import { GatewayError } from '../../core/errors.js'
import type { Settings } from '../../core/settings/settings.js'
import { plural } from '../../core/text.js'
import type { SignInService } from '../../sign-in/service.js'
import { parseServerVersion } from '../../sources/gitea/server-version.js'
import { withSignIn } from '../sign-ins.js'
import { type Finding, ok, problem, warning } from './finding.js'

export async function checkSignIn(settings: Settings): Promise<Finding[]> {
  const { signIn, gitea } = settings
  if (!signIn || !gitea) return []
  const asFinding = (error: unknown): Promise<Finding[]> =>
    error instanceof GatewayError ? Promise.resolve([problem(error.message)]) : Promise.reject(error)
  return withSignIn(settings, async (service, redis) => [
    ...(await checkApplication(service).catch(asFinding)),
    ...checkVersion((await probeWithoutToken(gitea.url)).version),
    ...(await checkStore(service).catch(asFinding)),
    ...(redis ? await checkRedisKeepsData(redis) : []),
    ...(signIn.allowedOrganisations
      ? []
      : [
          warning(
            'Everybody with an account in Gitea may sign in. If strangers can register there, set OAUTH_ALLOWED_ORGS.',
          ),
        ]),
  ])
}

/** Without a token, Gitea checks only the application's secret. */
async function checkApplication({ gitea, addresses }: SignInService): Promise<Finding[]> {
  await gitea.introspect('')
  return [
    ok(`Gitea knows the application. Its redirect URI must be ${addresses.endpoint('callback')}`),
    ok(`People add ${addresses.resource}, and sign in at ${gitea.publicUrl}`),
  ]
}

function checkVersion(text: string = ''): Finding[] {
  const version = parseServerVersion(text)
  if (version.isBefore(23))
    return [problem(`Gitea ${text} cannot limit a sign-in to reading. Upgrade to 1.23 or newer.`)]
  if (!version.isBefore(26, 2)) return []
  return [
    warning(
      `Gitea ${text} does not hold git to a token's scopes, so a stolen token could push. Upgrade to 1.26.2 or newer.`,
    ),
  ]
}

async function checkStore({ store, signIns }: SignInService): Promise<Finding[]> {
  await store.checkFormat()
  return [ok(`${store.label} holds ${plural((await signIns.list()).length, 'sign-in')}`)]
}

async function checkRedisKeepsData(link: RedisLink): Promise<Finding[]> {
  const info = (await link.attempt((redis) => redis.info())) ?? ''
  const evicts = /^maxmemory:[1-9]/m.test(info) && !/^maxmemory_policy:noeviction/m.test(info)
  return [
    ...(/^aof_enabled:0/m.test(info)
      ? [warning('A restart of Redis would sign people out. Set its appendonly to yes, and give it a volume.')]
      : []),
    ...(evicts ? [warning('A full Redis would sign people out. Set its maxmemory-policy to noeviction.')] : []),
  ]
}
