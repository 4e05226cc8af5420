import { onTestFinished } from 'vitest'
import { createToolContext } from '../../src/access/context.js'
import { Git } from '../../src/clients/git.js'
import { GiteaClient } from '../../src/clients/gitea.js'
import { startCall } from '../../src/core/call.js'
import { botIdentity } from '../../src/core/identity.js'
import { loadSettings } from '../../src/core/settings/load.js'
import { Guards } from '../../src/policy/guards.js'
import { createSources } from '../../src/sources/registry.js'
import { baseEnv } from './gateway.js'
import { scratch } from './scratch.js'

/** What a tool is handed, for one test and without mirrors. */
export function contextOf(
  env,
  call = startCall(botIdentity({ token: env.GITEA_TOKEN }), new AbortController().signal),
) {
  const home = scratch()
  const { settings } = loadSettings({ flags: {}, env: { ...baseEnv(home), ...env }, workingFolder: home, home })
  const client = settings.gitea && new GiteaClient(settings.gitea, { timeoutMs: 30_000, retries: false })
  onTestFinished(() => client?.close())
  const git = new Git()
  onTestFinished(() => git.close())
  const sources = createSources(settings, { git, gitea: client })
  const policy = new Guards(settings.guards, { secrets: [], paths: [] }).policyFor(call, {}, settings.toolsets)
  return createToolContext({ sources }, policy)
}
