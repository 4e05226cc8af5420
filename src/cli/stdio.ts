import { createApp } from '../app.js'
import { ValidationError } from '../core/errors.js'
import { createLogger } from '../core/logger.js'
import { refuseProblems } from '../core/settings/load.js'
import { serveOverStdio } from '../mcp/stdio.js'
import { type Flags, settingsOfProcess } from './settings.js'
import { reopenOnHangUp, stopSignal } from './signals.js'
import { recordStart, refuseRejectedToken } from './startup.js'

export async function stdio(flags: Flags): Promise<void> {
  // Editors start this inside other people's projects, whose .env files must not configure it.
  const { settings, problems } = settingsOfProcess(flags, { readsDefaultFile: false })
  refuseProblems(problems)
  if (settings.gitea && !settings.gitea.token)
    throw new ValidationError('stdio reads as the bot, so it needs GITEA_TOKEN.')
  const logger = createLogger(settings.logLevel)
  const app = createApp(settings, logger)
  try {
    app.start()
    const gitea = await app.probe?.()
    refuseRejectedToken(gitea)
    if (gitea?.state === 'unreachable') logger.warn(gitea.why)
    await recordStart(app.audit, 'started_on_stdio', { mode: settings.mode })
    logger.info(`Serving on standard input and output. Audit log: ${app.audit.path}`)
    reopenOnHangUp(app.audit)
    app.indexOnStart?.start()
    await serveOverStdio(app.gateway, app.bot, process.stdin, process.stdout, stopSignal())
  } finally {
    await app.close()
  }
}
