import { onTestFinished } from 'vitest'
import { Repositories } from '../../src/access/repositories.js'
import { GiteaClient } from '../../src/clients/gitea.js'
import { startCall } from '../../src/core/call.js'
import { botIdentity } from '../../src/core/identity.js'
import { loadSettings } from '../../src/core/settings/load.js'
import { Guards } from '../../src/policy/guards.js'
import { LocalHost } from '../../src/sources/git/local-host.js'
import { GiteaHost } from '../../src/sources/gitea/gitea-host.js'
import { createSource } from '../../src/sources/source.js'
import { baseEnv } from './gateway.js'
import { scratch } from './scratch.js'

/** What a tool is handed, for one test and without mirrors. In local mode it has no git to read with. */
export function contextOf(
  env,
  call = startCall(botIdentity({ token: env.GITEA_TOKEN }), new AbortController().signal),
) {
  const home = scratch()
  const { settings } = loadSettings({ flags: {}, env: { ...baseEnv(home), ...env }, workingFolder: home, home })
  const client = settings.gitea && new GiteaClient(settings.gitea, { timeoutMs: 30_000, retries: false })
  onTestFinished(() => client?.close())
  const source = createSource(client ? new GiteaHost(client) : new LocalHost(settings.projectRoot), settings)
  const policy = new Guards(settings.guards, { secrets: [], paths: [] }).policyFor(call, {}, settings.toolsets)
  return { repositories: new Repositories(source, policy), allowsToolset: policy.allowsToolset }
}
