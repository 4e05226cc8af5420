import { statSync } from 'node:fs'
import { join } from 'node:path'
import type { Level } from 'pino'
import { exceptedPattern, ignorePattern } from '../ignore-pattern.js'
import { maskPatterns } from '../mask-patterns.js'
import { FORGE_TOOLSETS, SOURCE_NAMES, type SourceName, TOOLSETS, type Toolset } from '../product.js'
import { type DiagramSettings, readDiagramSettings } from './diagrams.js'
import { isWithin, realPath } from './folders.js'
import type { SettingsReader } from './reader.js'
import { isSignInWanted, readSignIn, type SignInSettings } from './sign-in.js'
import * as parse from './values.js'

export interface GiteaSettings {
  readonly url: string
  /** The bot's. With sign-in there need not be one. */
  readonly token: string | undefined
  /** Where browsers reach Gitea, if the operator has said. */
  readonly publicUrl?: string
  /** The hosts to which Gitea may redirect a download. */
  readonly storageHosts?: readonly string[]
}

export interface HttpSettings {
  readonly host: string
  readonly port: number
  readonly publicUrl: string | undefined
  readonly trustedProxies: readonly string[]
  readonly corsOrigins: readonly string[]
}

export interface AuthSettings {
  readonly enabled: boolean
  readonly keys: readonly string[]
  readonly maxFailures: number
  readonly failureWindowMs: number
  readonly blockValidKeys: boolean
  /** 0 switches the rate limit off. */
  readonly requestsPerMinute: number
}

export interface GuardSettings {
  /** `undefined` allows every repository. */
  readonly allowedRepositories: readonly string[] | undefined
  readonly deniedRepositories: readonly string[]
  readonly deniedPaths: readonly string[]
  readonly deniedPathsExcept: readonly string[]
  readonly ignoreFiles: readonly string[]
  readonly maskSecrets: boolean
  readonly maskPatterns: readonly string[]
  readonly maskExceptPaths: readonly string[]
}

export interface Settings {
  readonly mode: 'gitea' | 'local'
  /** `undefined` in local mode. */
  readonly gitea: GiteaSettings | undefined
  /** `undefined` where nothing local is served. */
  readonly projectRoot: string | undefined
  readonly sources: readonly SourceName[]
  readonly toolsets: readonly Toolset[]
  readonly http: HttpSettings
  readonly auth: AuthSettings
  /** `undefined` if sign-in is off. */
  readonly signIn: SignInSettings | undefined
  readonly guards: GuardSettings
  readonly diagrams: DiagramSettings
  readonly logLevel: Level
  readonly maxFileBytes: number
  readonly fallbackEncodings: readonly string[]
  readonly resultMaxChars: number
  readonly requestTimeoutMs: number
  readonly leaseMs: number
  /** The first of these that can be written is the log. */
  readonly auditLogPaths: readonly string[]
  readonly auditHmacKey: string | undefined
  readonly cacheFolder: string
  /** 0 keeps no code on disk. */
  readonly cacheMaxBytes: number
  readonly indexMaxRepositories: number
  readonly indexOnStart: boolean
  readonly redisUrl: string | undefined
  readonly keysFolder: string
  readonly stateFolder: string
  /** The settings file, and the files that secrets came from. */
  readonly files: readonly string[]
}

export interface BasePaths {
  readonly workingFolder: string
  /** The folder of the settings file, or the working folder without one. */
  readonly baseFolder: string
  readonly envFile: string | undefined
  readonly home: string
  readonly cacheFolder: string
  readonly stateFolder: string
}

const SERVER_AUDIT_LOG = '/var/log/aegis-mcp/audit.log'
const CHAT_ORIGINS = ['https://chatgpt.com', 'https://chat.openai.com', 'https://claude.ai', 'https://claude.com']

export function readSettings(read: SettingsReader, paths: BasePaths): Settings {
  const giteaMode = read.has('GITEA_URL')
  const auditLog = read.path('AUDIT_LOG_PATH')
  const defaultAuditLogs = [...(giteaMode ? [SERVER_AUDIT_LOG] : []), join(paths.stateFolder, 'audit.log')]
  const projectRoot = readProjectRoot(read, paths, giteaMode)
  const http = readHttp(read, giteaMode)
  const settings: Settings = {
    mode: giteaMode ? 'gitea' : 'local',
    gitea: readGitea(read),
    projectRoot,
    sources: readSources(read, giteaMode),
    toolsets: (read.value('TOOLSETS', parse.toolsets) ?? TOOLSETS).filter(
      (set) => giteaMode || !FORGE_TOOLSETS.includes(set),
    ),
    http,
    auth: readAuth(read),
    signIn: readSignIn(read, http.publicUrl, paths.stateFolder),
    guards: readGuards(read),
    diagrams: readDiagramSettings(read, projectRoot),
    logLevel: read.value('LOG_LEVEL', parse.logLevel) ?? 'info',
    maxFileBytes: read.value('MAX_FILE_SIZE_BYTES', parse.integer(1, 2 ** 28)) ?? 1_048_576,
    fallbackEncodings: read.value('FALLBACK_ENCODINGS', parse.listOf(parse.codePage)) ?? [],
    resultMaxChars: read.value('RESULT_MAX_CHARS', parse.integer(1000)) ?? 30_000,
    requestTimeoutMs: read.value('REQUEST_TIMEOUT_SECONDS', parse.secondsAsMs(0.1, 3600)) ?? 30_000,
    leaseMs: read.value('ACCESS_TTL_SECONDS', parse.secondsAsMs(0, 86_400)) ?? 5000,
    auditLogPaths: auditLog ? [auditLog] : defaultAuditLogs,
    auditHmacKey: read.secret('AUDIT_HMAC_KEY', parse.signingKey),
    cacheFolder: read.path('CACHE_DIR') ?? paths.cacheFolder,
    cacheMaxBytes: read.value('CACHE_MAX_BYTES', parse.integer(0)) ?? 5 * 2 ** 30,
    indexMaxRepositories: read.value('INDEX_MAX_REPOS', parse.integer(1)) ?? 200,
    indexOnStart: read.value('INDEX_ON_START', parse.boolean) ?? false,
    redisUrl: read.secret('REDIS_URL', parse.redisUrl),
    keysFolder: read.path('KEYS_DIR') ?? join(paths.baseFolder, 'keys'),
    stateFolder: paths.stateFolder,
    files: [...(paths.envFile ? [paths.envFile] : []), ...read.secretFiles],
  }
  if (giteaMode && !read.has('GITEA_TOKEN')) reportMissingBot(read, settings)
  return settings
}

function reportMissingBot(read: SettingsReader, { auth, indexOnStart }: Settings): void {
  const needs = [
    auth.keys.length > 0 && 'MCP_API_KEYS',
    !auth.enabled && 'AUTH_ENABLED=false',
    indexOnStart && 'INDEX_ON_START',
  ].find(Boolean)
  if (!isSignInWanted(read)) read.report('GITEA_TOKEN', "is not set; give the access token of Gitea's bot user")
  else if (needs) read.report('GITEA_TOKEN', `is not set, and ${needs} needs a bot to read as`)
}

function readGitea(read: SettingsReader): GiteaSettings | undefined {
  const url = read.value('GITEA_URL', parse.giteaUrl)
  const token = read.secret('GITEA_TOKEN', parse.token)
  const storageHosts = read.value('GITEA_STORAGE_HOSTS', parse.listOf(parse.host)) ?? []
  const required = read.value('REQUIRE_GITEA', parse.boolean)
  const publicUrl = read.value('GITEA_PUBLIC_URL', parse.giteaUrl)
  if (read.has('GITEA_URL'))
    return url && (token || isSignInWanted(read)) ? { url, token, publicUrl, storageHosts } : undefined
  if (read.has('GITEA_TOKEN')) {
    read.report('GITEA_URL', 'is not set, but GITEA_TOKEN is; set both, or neither for local mode')
  } else if (required) {
    read.report('GITEA_URL', 'is not set, and REQUIRE_GITEA rules out local mode')
  }
  return undefined
}

function readProjectRoot(read: SettingsReader, paths: BasePaths, giteaMode: boolean): string | undefined {
  const root = read.path('PROJECT_ROOT')
  if (root !== undefined && !isFolder(root)) read.report('PROJECT_ROOT', 'is not a folder')
  if (root !== undefined || giteaMode) return root
  // Desktop clients start servers in / or the home folder, which nobody means to share.
  return isWithin(realPath(paths.workingFolder), realPath(paths.home)) ? undefined : paths.workingFolder
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory()
  } catch {
    return false
  }
}

function readSources(read: SettingsReader, giteaMode: boolean): readonly SourceName[] {
  const sources = read.value('SOURCES', parse.listOf(parse.oneOf(SOURCE_NAMES)))
  if (sources?.includes('gitea') && !giteaMode) read.report('SOURCES', 'names gitea, but GITEA_URL is not set')
  if (!giteaMode) return sources ?? ['local', 'github']
  return sources ?? (read.has('PROJECT_ROOT') ? ['gitea', 'local'] : ['gitea'])
}

function readHttp(read: SettingsReader, giteaMode: boolean): HttpSettings {
  const domain = read.value('MCP_DOMAIN', parse.domain)
  return {
    host: read.value('MCP_HOST', parse.listenHost) ?? (giteaMode ? '0.0.0.0' : '127.0.0.1'),
    port: read.value('MCP_PORT', parse.integer(0, 65_535)) ?? 8080,
    publicUrl: read.value('PUBLIC_URL', parse.baseUrl) ?? (domain && `https://${domain}`),
    trustedProxies: read.value('TRUST_PROXY', parse.listOf(parse.addressRange)) ?? [],
    corsOrigins: read.value('CORS_ORIGINS', parse.listOf(parse.origin)) ?? CHAT_ORIGINS,
  }
}

function readAuth(read: SettingsReader): AuthSettings {
  return {
    enabled: read.value('AUTH_ENABLED', parse.boolean) ?? true,
    keys: read.secret('MCP_API_KEYS', parse.listOf(parse.apiKey)) ?? [],
    maxFailures: read.value('MAX_AUTH_FAILURES', parse.integer(1)) ?? 5,
    failureWindowMs: read.value('AUTH_FAILURE_WINDOW', parse.secondsAsMs(1, 604_800)) ?? 300_000,
    blockValidKeys: read.value('AUTH_BLOCK_VALID_KEYS', parse.boolean) ?? true,
    requestsPerMinute: read.value('RATE_LIMIT_PER_MINUTE', parse.integer(0)) ?? 600,
  }
}

function readGuards(read: SettingsReader): GuardSettings {
  return {
    allowedRepositories: read.value('ALLOWED_REPOS', parse.repositoryGlobs),
    deniedRepositories: read.value('DENIED_REPOS', parse.repositoryGlobs) ?? [],
    deniedPaths: read.value('DENIED_PATHS', parse.globList(ignorePattern)) ?? [],
    deniedPathsExcept: read.value('DENIED_PATHS_EXCEPT', parse.globList(ignorePattern)) ?? [],
    ignoreFiles: read.value('IGNORE_FILES', parse.listOf(parse.fileName)) ?? [],
    maskSecrets: read.value('MASK_SECRETS', parse.boolean) ?? true,
    // A pattern may spell out what it hides, so its file is protected like a secret's.
    maskPatterns: read.secret('MASK_PATTERNS', maskPatterns) ?? [],
    maskExceptPaths: read.value('MASK_EXCEPT_PATHS', parse.globList(exceptedPattern)) ?? [],
  }
}
