import { join } from 'node:path'
import type { SettingsReader } from './reader.js'
import * as parse from './values.js'

export interface SignInSettings {
  /** The application in Gitea. */
  readonly clientId: string
  readonly clientSecret: string
  readonly storeKey: string
  /** Not used with Redis. */
  readonly storePath: string
  readonly publicUrl: string
  /** `undefined` lets everybody with an account sign in. */
  readonly allowedOrganisations: readonly string[] | undefined
  readonly accessTokenMs: number
  /** Allowed beside HTTPS and loopback. */
  readonly otherRedirects: readonly string[]
  /** The hosts from which a client's metadata document may be fetched. */
  readonly metadataHosts: readonly string[]
}

const METADATA_HOSTS = ['claude.ai', 'chatgpt.com', 'vscode.dev']

export function isSignInWanted(read: SettingsReader): boolean {
  return read.has('OAUTH_CLIENT_ID') || read.has('OAUTH_CLIENT_SECRET')
}

export function readSignIn(
  read: SettingsReader,
  publicUrl: string | undefined,
  stateFolder: string,
): SignInSettings | undefined {
  if (!isSignInWanted(read)) return undefined
  const clientId = read.secret('OAUTH_CLIENT_ID', parse.token)
  const clientSecret = read.secret('OAUTH_CLIENT_SECRET', parse.token)
  const storeKey = read.secret('OAUTH_STORE_KEY', parse.storeKey)
  for (const name of ['OAUTH_CLIENT_ID', 'OAUTH_CLIENT_SECRET', 'OAUTH_STORE_KEY', 'GITEA_URL'])
    if (!read.has(name)) read.report(name, 'is not set, and sign-in needs it')
  if (!read.has('PUBLIC_URL') && !read.has('MCP_DOMAIN')) read.report('PUBLIC_URL', 'is not set, and sign-in needs it')
  if (publicUrl && !parse.isHttpsOrLoopback(new URL(publicUrl)))
    read.report('PUBLIC_URL', 'must start with https:// for sign-in, unless it is on loopback')
  const hosts = (text: string): string[] => (/^none$/i.test(text) ? [] : parse.listOf(parse.host)(text))
  const others = {
    storePath: read.path('OAUTH_STORE_PATH') ?? join(stateFolder, 'sign-ins.db'),
    allowedOrganisations: read.value('OAUTH_ALLOWED_ORGS', parse.listOf(parse.organisation)),
    accessTokenMs: read.value('OAUTH_ACCESS_TOKEN_SECONDS', parse.secondsAsMs(1, 7 * 86_400)) ?? 3_600_000,
    otherRedirects: read.value('OAUTH_REDIRECT_URIS', parse.listOf(parse.redirectUri)) ?? [],
    metadataHosts: read.value('OAUTH_METADATA_HOSTS', hosts) ?? METADATA_HOSTS,
  }
  return clientId && clientSecret && storeKey && publicUrl
    ? { clientId, clientSecret, storeKey, publicUrl, ...others }
    : undefined
}
