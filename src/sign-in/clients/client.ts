import { z } from 'zod'
import { isHttpsOrLoopback, isLoopback } from '../../core/settings/values.js'
import { clip, oneLine } from '../../core/text.js'

export const keySet = z.object({ keys: z.array(z.looseObject({ kty: z.string() })).max(10) })

export interface Client {
  readonly id: string
  /** Whatever the client calls itself. */
  readonly name: string
  readonly redirects: readonly string[]
  /** The host of its metadata document. A client that registered itself has nothing to show for its name. */
  readonly vouchedBy?: string
  readonly keys?: z.output<typeof keySet>
  /** It must sign every token request with one of its `keys`. */
  readonly isConfidential?: boolean
}

const CURSOR = 'cursor://anysphere.cursor-mcp/oauth/callback'
const MAX_NAME_CHARS = 80
export const MAX_REDIRECT_LENGTH = 500

export function displayName(name: unknown): string {
  return (typeof name === 'string' && clip(oneLine(name), MAX_NAME_CHARS)) || 'Unnamed client'
}

/** `others` are the operator's. */
export function isAcceptableRedirect(text: string, others: readonly string[]): boolean {
  if (text === CURSOR || others.includes(text)) return true
  // A browser reads a backslash as a slash, and other parsers do not.
  const url = /^https?:\/\/[!-~]+$/.test(text) && !/[#\\]/.test(text) ? URL.parse(text) : null
  return url !== null && text.length <= MAX_REDIRECT_LENGTH && isHttpsOrLoopback(url) && !url.username && !url.password
}

export function isLoopbackRedirect(text: string): boolean {
  const url = new URL(text)
  return /^https?:$/.test(url.protocol) && isLoopback(url)
}

/** Exact, except that a program on the person's own machine listens on whichever port is free (RFC 8252). */
export function mayReturnTo({ redirects }: Client, asked: string, others: readonly string[]): boolean {
  if (!isAcceptableRedirect(asked, others)) return false
  if (redirects.includes(asked)) return true
  const withoutPort = (text: string): string =>
    text.replace(/^(http:\/\/(?:\[::1\]|[^/:?]+))(?::\d+)?(?:\/|(?=\?)|$)/, '$1/')
  return isLoopbackRedirect(asked) && redirects.some((known) => withoutPort(known) === withoutPort(asked))
}
