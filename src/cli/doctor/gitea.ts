import { GiteaClient } from '../../clients/gitea.js'
import { probeGitea } from '../../clients/gitea-probe.js'
import { startCall } from '../../core/call.js'
import { botIdentity } from '../../core/identity.js'
import type { GiteaSettings, Settings } from '../../core/settings/settings.js'
import { readServerVersion, type ServerVersion } from '../../sources/gitea/server-version.js'
import { type Finding, ok, problem, warning } from './finding.js'
import { checkRepositories } from './repositories.js'
import { checkScopes } from './token.js'

export async function checkGitea(gitea: GiteaSettings, settings: Settings): Promise<Finding[]> {
  const state = await probeGitea(gitea)
  if (state.state === 'rejected') {
    const advice = state.needsNewToken ? ' Make a new one as the bot, under Settings > Applications.' : ''
    return [problem(state.why + advice)]
  }
  if (state.state === 'unreachable')
    return [problem(`${state.why} Check GITEA_URL, and that this machine can reach it.`)]
  if (gitea.token === undefined)
    return [ok(`It answers at ${gitea.url}. There is no bot, so only people who sign in can read it`)]
  const client = new GiteaClient(gitea, { timeoutMs: settings.requestTimeoutMs, retries: false })
  const call = startCall(botIdentity(gitea), new AbortController().signal)
  try {
    return [
      checkVersion(await readServerVersion(client, call), gitea.url, settings),
      ...(await checkScopes(client, settings, call)).map((finding) => ({ ...finding, subject: 'Token' })),
      ...(await checkRepositories(client, settings, call)).map((finding) => ({ ...finding, subject: 'Repositories' })),
    ]
  } finally {
    await client.close()
  }
}

function checkVersion(version: ServerVersion, url: string, { toolsets }: Settings): Finding {
  const summary = `${version.product} ${version.text} answers at ${url}`
  if (version.product === 'Forgejo')
    return ok(`${summary}. The gateway has not been run against Forgejo; a ci result says what the server leaves out`)
  if (!toolsets.includes('ci')) return ok(summary)
  if (version.isBefore(26))
    return warning(
      `${summary}. The ci toolset is limited before 1.26, with no job ids or log lines; upgrade for all of it.`,
    )
  if (version.isBefore(26, 2))
    return warning(`${summary}. It does not tell which step of a CI job failed; upgrade to 1.26.2 for that.`)
  return ok(summary)
}
