import { isAbsolute, relative, resolve, sep } from 'node:path'
import { isWithin } from './folders.js'
import type { SettingsReader } from './reader.js'
import * as parse from './values.js'

export interface GitHubSettings {
  readonly apiUrl: string
  readonly token: string | undefined
}

export interface KrokiSettings {
  readonly url: string
  readonly timeoutMs: number
}

export interface DiagramSettings {
  readonly maxFileChars: number
  /** Relative to `PROJECT_ROOT`, with `/` between its parts. */
  readonly outFolder: string
  readonly github: GitHubSettings
  readonly kroki: KrokiSettings | undefined
  /** Applies to GitHub and Kroki only. Gitea's certificate is always verified. */
  readonly verifiesTls: boolean
  readonly chromiumPath: string | undefined
}

export function readDiagramSettings(read: SettingsReader, projectRoot: string | undefined): DiagramSettings {
  const krokiUrl = read.value('KROKI_BASE_URL', parse.baseUrl)
  const timeoutMs = read.value('KROKI_TIMEOUT', parse.secondsAsMs(0.1, 3600)) ?? 20_000
  return {
    maxFileChars: read.value('MAX_FILE_CHARS', parse.integer(1, 2 ** 25)) ?? 200_000,
    outFolder: readOutFolder(read, projectRoot),
    github: {
      apiUrl: read.value('GITHUB_API_URL', parse.baseUrl) ?? 'https://api.github.com',
      token: read.secret('GITHUB_TOKEN', parse.token),
    },
    kroki: krokiUrl === undefined ? undefined : { url: krokiUrl, timeoutMs },
    verifiesTls: read.value('HTTP_VERIFY', parse.boolean) ?? true,
    chromiumPath: read.path('CHROMIUM_PATH'),
  }
}

function readOutFolder(read: SettingsReader, projectRoot: string | undefined): string {
  const given = read.value('DIAGRAM_OUT_DIR', String) ?? 'diagrams'
  if (projectRoot === undefined) return given
  const isFromRoot = !isAbsolute(given) && !/^~[/\\]/.test(given)
  const folder = resolve(projectRoot, isFromRoot ? given : (read.path('DIAGRAM_OUT_DIR') ?? given))
  if (!isWithin(projectRoot, folder)) read.report('DIAGRAM_OUT_DIR', 'must lie inside PROJECT_ROOT')
  return relative(projectRoot, folder).replaceAll(sep, '/')
}
