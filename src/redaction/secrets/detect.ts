import type { Span } from '../../core/redacted-text.js'
import { findAssignments } from './assignments.js'
import { findTokenReplies, GITEA_TOKEN } from './gitea.js'
import { longWords } from './long-words.js'
import { NAME_KINDS } from './names.js'
import { findByPosition } from './positions.js'
import { findPrivateKeys, PRIVATE_KEY } from './private-keys.js'
import { findWithSecretlint, SECRETLINT_KINDS } from './secretlint.js'
import { findTokens, TOKEN_KINDS } from './tokens.js'
import { findUrlCredentials, URL_PASSWORD } from './urls.js'

export const DETECTED_KINDS: readonly string[] = [
  PRIVATE_KEY,
  GITEA_TOKEN,
  URL_PASSWORD,
  ...SECRETLINT_KINDS,
  ...TOKEN_KINDS,
  ...NAME_KINDS,
]

/** Spans may overlap. Those whose kind says the most come first. */
export function detectSecrets(text: string): Span[] {
  const words = longWords(text)
  return findPrivateKeys(text).concat(
    findTokenReplies(text),
    findWithSecretlint(text, words),
    findTokens(text, words),
    findUrlCredentials(text),
    findAssignments(text),
    findByPosition(text),
  )
}
