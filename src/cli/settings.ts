import { homedir } from 'node:os'
import { ENV_FILE, type LoadedSettings, loadSettings, refuseProblems } from '../core/settings/load.js'
import type { Settings } from '../core/settings/settings.js'

export interface Flags {
  readonly envFile?: string
  readonly host?: string
  readonly port?: string
  readonly projectRoot?: string
  readonly logLevel?: string
}

export const DEFAULT_ENV_FILE = '.env'

export function settingsOfProcess(flags: Flags, { readsDefaultFile = true } = {}): LoadedSettings {
  const defaultFile = readsDefaultFile ? { path: DEFAULT_ENV_FILE, required: false } : undefined
  return loadSettings({
    flags: { MCP_HOST: flags.host, MCP_PORT: flags.port, PROJECT_ROOT: flags.projectRoot, LOG_LEVEL: flags.logLevel },
    env: process.env,
    envFile: flags.envFile ? { path: flags.envFile, required: true } : defaultFile,
    workingFolder: process.cwd(),
    home: homedir(),
  })
}

/** Checks only the named settings, so that a key can be made while the others are still unfinished. */
export function someSettings(flags: Flags, names: readonly string[]): Settings {
  const { settings, problems } = settingsOfProcess(flags)
  refuseProblems(problems.filter(({ setting }) => setting === ENV_FILE || names.includes(setting)))
  return settings
}
