import type { Span } from '../../core/redacted-text.js'
import { isSettings, type TextKind } from '../text-kinds.js'
import { findAssignments } from './assignments.js'
import { findTokenReplies, GITEA_TOKEN } from './gitea.js'
import { findKubernetesSecrets } from './kubernetes-secrets.js'
import { findLabelledValues } from './labelled-values.js'
import { literalFinder } from './literal-finder.js'
import { longWords } from './long-words.js'
import { NAME_KINDS } from './names.js'
import { findPasswordHashes, PASSWORD_HASH } from './password-hashes.js'
import { findByPosition, POSITION_CLUES } from './positions.js'
import { findPrivateKeys, PRIVATE_KEY } from './private-keys.js'
import { findInSecretsFile } from './secret-files.js'
import { findInSections } from './secret-sections.js'
import { findWithSecretlint, SECRETLINT_KINDS } from './secretlint.js'
import { findInTables, INSERT_CLUE } from './tables.js'
import { findTokens, TOKEN_KINDS } from './tokens.js'
import { findUrlCredentials, URL_PASSWORD } from './urls.js'
import { findByVendor, VENDOR_CLUES, VENDOR_KINDS } from './vendors.js'

export const DETECTED_KINDS: readonly string[] = [
  PRIVATE_KEY,
  GITEA_TOKEN,
  URL_PASSWORD,
  PASSWORD_HASH,
  ...SECRETLINT_KINDS,
  ...TOKEN_KINDS,
  ...VENDOR_KINDS,
  ...NAME_KINDS,
]

const findClues = literalFinder([...VENDOR_CLUES, ...POSITION_CLUES, INSERT_CLUE])

/** Spans may overlap. Those whose kind says the most come first. */
export function detectSecrets(text: string, textKind: TextKind): Span[] {
  const words = longWords(text)
  const clues = findClues(text)
  return findPrivateKeys(text).concat(
    findTokenReplies(text),
    findWithSecretlint(text, words),
    findTokens(text, words),
    findByVendor(text, clues),
    findUrlCredentials(text, textKind),
    findPasswordHashes(text),
    findAssignments(text, textKind),
    findByPosition(text, textKind, clues),
    textKind === 'prose' || clues.has(INSERT_CLUE) ? findInTables(text, textKind) : [],
    textKind === 'prose' ? findLabelledValues(text) : [],
    findKubernetesSecrets(text),
    isSettings(textKind) ? findInSections(text) : [],
    textKind === 'secrets' ? findInSecretsFile(text) : [],
  )
}
