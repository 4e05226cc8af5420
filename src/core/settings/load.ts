import { readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { describeCause, errorCode, ValidationError } from '../errors.js'
import { parseEnvFile } from './env-file.js'
import { type Environment, userCacheFolder, userStateFolder } from './folders.js'
import { type Problem, SettingsReader } from './reader.js'
import { readSettings, type Settings } from './settings.js'

export interface SettingsSources {
  /** Command-line flags, under the names of the settings that they stand for. */
  readonly flags: Environment
  readonly env: Environment
  readonly envFile: { readonly path: string; readonly required: boolean } | undefined
  readonly workingFolder: string
  readonly home: string
}

export interface LoadedSettings {
  /** A setting with a problem has its default here. */
  readonly settings: Settings
  readonly problems: readonly Problem[]
}

/** Takes the place of a setting's name in a problem with the settings file itself. */
export const ENV_FILE = '--env-file'

/** A flag wins over the environment, that over the settings file, and that over the default. */
export function loadSettings({ flags, env, envFile, workingFolder, home }: SettingsSources): LoadedSettings {
  const path = envFile && resolve(workingFolder, envFile.path)
  const file = path ? readEnvFile(path, envFile.required) : { values: {}, problems: [] }
  const baseFolder = path ? dirname(path) : workingFolder
  const layers = [
    { values: flags, folder: workingFolder },
    { values: env, folder: workingFolder },
    { values: file.values, folder: baseFolder },
  ]
  const reader = new SettingsReader(layers, home)
  const settings = readSettings(reader, {
    workingFolder,
    baseFolder,
    envFile: path,
    home,
    stateFolder: userStateFolder(env, home),
    cacheFolder: userCacheFolder(env, home),
  })
  const fileProblems = file.problems.map((text) => ({ setting: ENV_FILE, text: `${path}: ${text}` }))
  return { settings, problems: [...fileProblems, ...reader.problems] }
}

function readEnvFile(path: string, required: boolean): { values: Environment; problems: readonly string[] } {
  try {
    const { assignments, problems } = parseEnvFile(readFileSync(path))
    return { values: Object.fromEntries([...assignments].map(([name, { value }]) => [name, value])), problems }
  } catch (error) {
    // A folder named .env is a Python virtual environment.
    const absent = errorCode(error) === 'ENOENT' || errorCode(error) === 'EISDIR'
    return { values: {}, problems: absent && !required ? [] : [`it cannot be read: ${describeCause(error)}`] }
  }
}

export function refuseProblems(problems: readonly Problem[]): void {
  if (problems.length === 0) return
  throw new ValidationError(['Please correct these settings:', ...problems.map(({ text }) => `  ${text}`)].join('\n'))
}
