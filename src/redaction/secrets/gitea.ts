import type { Span } from '../../core/redacted-text.js'
import { endOf, matchFrom, textAround } from './patterns.js'
import { isPlaceholder } from './randomness.js'

export const GITEA_TOKEN = 'gitea-token'

const TOKEN_LENGTH = 40
const SHA1_FIELD = /sha1\\?["']?: {0,4}\\?["']?[\da-f]{40}\b/g
const TOKEN_REPLY = /token_last_eight|["']scopes\\?["']|\/tokens\b/

/** Also the shape of a commit id, so only the context can make it a token. */
export function hasGiteaShape(value: string): boolean {
  return /^[\da-f]{40}$/.test(value)
}

/** Gitea returns a new token in a field called `sha1`, which in any other JSON holds a checksum. */
export function findTokenReplies(text: string): Span[] {
  const spans: Span[] = []
  for (let field = matchFrom(SHA1_FIELD, text, 0); field; field = matchFrom(SHA1_FIELD, text, endOf(field))) {
    const end = endOf(field)
    if (TOKEN_REPLY.test(textAround(text, field.index, 300)) && !isPlaceholder(field[0]))
      spans.push({ start: end - TOKEN_LENGTH, end, kind: GITEA_TOKEN })
  }
  return spans
}
