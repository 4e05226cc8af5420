import { ExternalServiceError } from '../core/errors.js'

export interface GitRemote {
  readonly url: string
  readonly token: string
  /** Holds every certificate authority to trust, since git cannot add one to its built-in list. */
  readonly caFile: string | undefined
}

/** A fetch failed for a reason that may lie in the mirror itself, so a new clone is worth a try. */
export class LocalFetchError extends ExternalServiceError {}

const PROXY_VARIABLES = ['http_proxy', 'https_proxy', 'no_proxy']
const STALL_SECONDS = 120

/** The token travels in the environment, which unlike the arguments only our own user can read. */
export function remoteEnvironment({ token, caFile }: GitRemote): Record<string, string | undefined> {
  const settings = Object.entries({
    'http.extraHeader': `Authorization: token ${token}`,
    'http.followRedirects': 'false',
    'http.lowSpeedLimit': '1',
    'http.lowSpeedTime': String(STALL_SECONDS),
    // A pack appears whole or not at all, so a commit is never there without its files.
    'fetch.unpackLimit': '1',
  })
  return Object.fromEntries([
    ['GIT_ALLOW_PROTOCOL', 'http:https'],
    ['GIT_SSL_CAINFO', caFile],
    ['GIT_CONFIG_COUNT', String(settings.length)],
    ...settings.flatMap(([key, value], index) => [
      [`GIT_CONFIG_KEY_${index}`, key],
      [`GIT_CONFIG_VALUE_${index}`, value],
    ]),
    // curl ignores HTTP_PROXY in capitals.
    ...PROXY_VARIABLES.map((name) => [name, process.env[name] ?? process.env[name.toUpperCase()]]),
  ])
}

export function fetchFailure(stderr: string): ExternalServiceError {
  if (/No space left|Disk quota|File too large|signal 25/i.test(stderr))
    return new ExternalServiceError("the cache's disk is full")
  if (/error: 40[13]|could not read Username|Authentication failed/.test(stderr))
    return new ExternalServiceError('Gitea refuses git over HTTP')
  if (/certificate|SSL/.test(stderr)) return new ExternalServiceError("git does not trust Gitea's certificate")
  if (/unable to access|RPC failed|not found|early EOF|hung up|disconnect|not valid: is this a git/.test(stderr))
    return new ExternalServiceError('git could not fetch it from Gitea')
  return new LocalFetchError('git could not store it')
}
