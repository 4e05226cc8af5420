// Parsers for single values. Their messages never quote the value, which may be a secret under the wrong name.

import ipaddr from 'ipaddr.js'
import type { Level } from 'pino'
import { codePageNamed } from '../encodings/code-pages.js'
import { ValidationError } from '../errors.js'
import { SCOPED_KEY_PREFIX, TOOLSETS, type Toolset } from '../product.js'
import { repositoryGlob } from '../scope.js'

export type Parser<T> = (text: string) => T

export const MIN_KEY_LENGTH = 32
const MIN_SIGNING_KEY_LENGTH = 16
const SCOPED_KEY = new RegExp(`^${SCOPED_KEY_PREFIX}[0-9a-f]{64}$`)

function refuse(problem: string): never {
  throw new ValidationError(problem)
}

export function boolean(text: string): boolean {
  if (/^(true|yes|on|1)$/i.test(text)) return true
  return /^(false|no|off|0)$/i.test(text) ? false : refuse('must be true or false')
}

export function integer(min: number, max: number = Number.MAX_SAFE_INTEGER): Parser<number> {
  const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`
  return (text) => {
    const value = Number(text)
    return /^\d+$/.test(text) && value >= min && value <= max ? value : refuse(`must be a whole number ${range}`)
  }
}

export function secondsAsMs(min: number, max: number): Parser<number> {
  return (text) => {
    const value = Number(text)
    const valid = /^\d+(\.\d+)?$/.test(text) && value >= min && value <= max
    return valid ? Math.round(value * 1000) : refuse(`must be a number of seconds from ${min} to ${max}`)
  }
}

export function oneOf<T extends string>(choices: readonly T[]): Parser<T> {
  return (text) => choices.find((choice) => choice === text.toLowerCase()) ?? refuse(`takes ${choices.join(', ')}`)
}

/** A comma inside braces belongs to the glob. */
export function globList(item: Parser<string>): Parser<string[]> {
  return listOf(item, /,(?![^{}]*\})|[\r\n]/)
}

export function listOf<T>(item: Parser<T>, separator: RegExp = /[,\r\n]/): Parser<T[]> {
  return (text) => {
    const items = text.split(separator).map((part) => part.trim())
    // A list of nothing but commas must not read as "no restriction".
    return items.some(Boolean) ? items.filter(Boolean).map(item) : refuse('lists nothing')
  }
}

export const repositoryGlobs: Parser<string[]> = globList(repositoryGlob)

export function toolsets(text: string): readonly Toolset[] {
  return text.toLowerCase() === 'all' ? TOOLSETS : listOf(oneOf(TOOLSETS))(text)
}

const LOG_LEVELS = new Map<string, Level>([
  ['debug', 'debug'],
  ['info', 'info'],
  ['warn', 'warn'],
  ['warning', 'warn'],
  ['error', 'error'],
  ['critical', 'fatal'],
])

export function logLevel(text: string): Level {
  return LOG_LEVELS.get(text.toLowerCase()) ?? refuse('takes DEBUG, INFO, WARNING, ERROR or CRITICAL')
}

export function token(text: string): string {
  return /^[!-~]+$/.test(text) ? text : refuse('holds a space or a character outside ASCII')
}

export function apiKey(text: string): string {
  // In MCP_API_KEYS, a scoped key would have no limits, and would still work after being revoked.
  if (SCOPED_KEY.test(text)) return refuse('holds a scoped key, which works from KEYS_DIR alone')
  if (text.length >= MIN_KEY_LENGTH) return token(text)
  return refuse(`holds a key of fewer than ${MIN_KEY_LENGTH} characters; make one with "aegis-mcp keys generate"`)
}

export function signingKey(text: string): string {
  return text.length >= MIN_SIGNING_KEY_LENGTH ? text : refuse(`must have ${MIN_SIGNING_KEY_LENGTH} characters or more`)
}

export function storeKey(text: string): string {
  return text.length >= MIN_KEY_LENGTH
    ? text
    : refuse(`must have ${MIN_KEY_LENGTH} characters or more; "openssl rand -hex 32" makes one`)
}

export function organisation(text: string): string {
  return /^[\w.-]+$/.test(text) ? text.toLowerCase() : refuse("must list organisations' names with commas")
}

export function redirectUri(text: string): string {
  const isUsable =
    /^[!-~]+$/.test(text) &&
    !text.includes('#') &&
    URL.canParse(text) &&
    !/^(javascript|data|vbscript|file|blob):/i.test(text)
  return isUsable ? text : refuse('must list whole addresses, such as myeditor://oauth/callback')
}

export function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname)
}

export function isHttpsOrLoopback(url: URL): boolean {
  return url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url))
}

/** Parses an http or https address, and drops its trailing slash. */
export function baseUrl(text: string): string {
  const url = /^https?:\/\/\S+$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined
  if (!url) return refuse('must be an address that starts with http:// or https://')
  if (url.username || url.password || url.search || url.hash) return refuse('must hold no user, password, ? or #')
  return url.origin + url.pathname.replace(/\/+$/, '')
}

export function giteaUrl(text: string): string {
  return baseUrl(text).replace(/\/api\/v1$/, '')
}

export function redisUrl(text: string): string {
  if (/^rediss?:\/\/([^%\s]|%[0-7][0-9a-f])+$/i.test(text) && URL.canParse(text)) return text
  return refuse('must be an address that starts with redis:// or rediss://, its password percent-encoded')
}

export function origin(text: string): string {
  if (text === '*') return text
  // Editors send origins such as vscode-webview://…, which URL would flatten to "null".
  if (/^(?!https?:)[a-z][a-z\d+.-]*:\/\/[^\s/]+$/i.test(text)) return text
  return new URL(baseUrl(text)).origin
}

export function listenHost(text: string): string {
  const host = text.replace(/^\[(.*)\]$/, '$1')
  return ipaddr.isValid(host) || /^[\w.-]+$/.test(host) ? host : refuse('must be an IP address or a host name')
}

export function domain(text: string): string {
  const valid = /^[\w.-]+(:\d+)?$/.test(text) && URL.canParse(`https://${text}`)
  return valid ? text.toLowerCase() : refuse('must be a host name alone, such as mcp.example.org')
}

/** Parses a host name, with its port unless that is the default. Of a whole address, only the host is kept. */
export function host(text: string): string {
  const url = URL.parse(text.includes('://') ? text : `https://${text}`)
  if (url && /^[\w.:[\]-]+$/.test(url.host)) return url.host
  return refuse('must list hosts, such as s3.example.org or minio:9000')
}

export function fileName(text: string): string {
  const isPlain = !/[\s/\\*?[\]{}"';]|^\.\.?$/.test(text)
  return isPlain ? text : refuse('must list plain file names with commas, such as .aiignore,.cursorignore')
}

export function codePage(text: string): string {
  return codePageNamed(text) ?? refuse('must list legacy code pages, such as gbk or windows-1251')
}

export function addressRange(text: string): string {
  const address = text.split('/')[0] ?? ''
  // ipaddr.js alone would also take "1", which is meant as a count of hops or as "true".
  const written = ipaddr.IPv4.isValidFourPartDecimal(address) || ipaddr.IPv6.isValid(address)
  if (!written || (text !== address && !ipaddr.isValidCIDR(text)))
    return refuse('must list IP addresses or CIDR ranges')
  return /\/0+$/.test(text) ? refuse('must not cover every address, or any caller could forge its own') : text
}
