import { once } from 'node:events'
import { createLogger } from '../core/logger.js'
import { PRODUCT_NAME, VERSION } from '../core/product.js'
import { type LoadedSettings, refuseProblems } from '../core/settings/load.js'
import type { Problem } from '../core/settings/reader.js'
import type { Settings } from '../core/settings/settings.js'
import { activeRecords, describeUnreadable, readScopedKeys } from '../keys/scoped.js'
import { type RunningServer, startServer } from './server.js'
import { type Flags, settingsOfProcess } from './settings.js'
import { reopenOnHangUp, stopSignal } from './signals.js'

export async function serve(flags: Flags): Promise<void> {
  const loaded = settingsOfProcess(flags)
  refuseProblems([...loaded.problems, ...(await missingKeys(loaded))])
  const logger = createLogger(loaded.settings.logLevel)
  const server = await startServer(loaded.settings, logger)
  reopenOnHangUp(server.app.audit)
  const stopped = once(stopSignal(), 'abort')
  // Printed rather than logged, because in local mode it contains the key.
  console.log(banner(loaded.settings, server))
  await stopped
  logger.info('Stopping')
  await server.stop()
}

async function missingKeys({
  settings: { mode, auth, keysFolder, signIn },
  problems,
}: LoadedSettings): Promise<Problem[]> {
  const setting = 'MCP_API_KEYS'
  const needsKey = mode === 'gitea' && auth.enabled && auth.keys.length === 0 && !signIn
  if (!needsKey || problems.some((problem) => problem.setting === setting || problem.setting.startsWith('OAUTH_')))
    return []
  const scoped = await readScopedKeys(keysFolder)
  if (activeRecords(scoped).length > 0) return []
  if (scoped.unreadable.length > 0) {
    return scoped.unreadable.map((failure) => ({
      setting: 'KEYS_DIR',
      text: `${describeUnreadable(failure)}; ${setting} is not set either`,
    }))
  }
  return [
    { setting, text: `${setting} is not set; make a key with "aegis-mcp keys generate" (or "npm run generate-key")` },
  ]
}

function banner({ gitea, projectRoot, auth, http, signIn }: Settings, { url, localKey, app }: RunningServer): string {
  const key = localKey ?? 'YOUR_KEY'
  const header = auth.enabled ? ` -H "Authorization: Bearer ${key}"` : ''
  const withKey = [
    `  Connector URL:  ${http.publicUrl ?? url}/mcp/sse${auth.enabled ? `?api_key=${key}` : ''}`,
    `  Try it:         curl${header} "${url}/mcp/tool/call?name=list_repositories"`,
  ]
  return [
    `${PRODUCT_NAME} ${VERSION} is listening on ${url}`,
    `  Serving:        ${gitea?.url ?? projectRoot ?? 'nothing yet; set PROJECT_ROOT or GITEA_URL'}`,
    `  Audit log:      ${app.audit.path}`,
    ...(signIn ? [`  With sign-in:   ${signIn.publicUrl}/mcp/me`] : []),
    ...(gitea && !gitea.token ? [`  Try it:         curl "${url}/health"`] : withKey),
  ].join('\n')
}
