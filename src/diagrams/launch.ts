import type { Browser, BrowserType } from 'playwright-core'
import type { Logger } from '../core/logger.js'

/** The browser gets only these variables, so that it never sees a secret. */
const INHERITED_ENV = [
  'PATH',
  'HOME',
  'LANG',
  'TMPDIR',
  'TEMP',
  'SystemRoot',
  'LOCALAPPDATA',
  'FONTCONFIG_PATH',
  'FONTCONFIG_FILE',
]
/** The first flag makes every host unreachable, for the browser's own requests too. */
const FLAGS = [
  '--host-resolver-rules=MAP * ~NOTFOUND',
  '--no-proxy-server',
  '--disable-gpu',
  '--js-flags=--max-old-space-size=512',
]
const START_TIMEOUT_MS = 30_000

/** The browser is driven over a pipe, and exits when that closes, so it cannot outlive the gateway. */
export async function launch(chromium: BrowserType, executablePath: string, logger: Logger): Promise<Browser> {
  const start = (chromiumSandbox: boolean): Promise<Browser> =>
    chromium.launch({
      executablePath,
      chromiumSandbox,
      args: FLAGS,
      env: Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED_ENV.includes(name))),
      timeout: START_TIMEOUT_MS,
      // The gateway handles these signals itself.
      handleSIGINT: false,
      handleSIGTERM: false,
      handleSIGHUP: false,
    })
  if (process.getuid?.() !== 0) {
    try {
      return await start(true)
    } catch (error) {
      if (!/sandboxing failed|No usable sandbox|SUID sandbox|new namespace/i.test(String(error))) throw error
    }
  }
  logger.warn('Chromium runs without its sandbox, which needs a user other than root and user namespaces.')
  return start(false)
}
