import { LRUCache } from 'lru-cache'
import type { RedactedText } from '../core/redacted-text.js'
import { searchableText, unmarked } from '../core/redacted-text.js'
import { detach } from '../core/text.js'
import { revealHiddenText } from './hidden-text.js'
import type { SecretRedactorOptions } from './secrets/secret-redactor.js'
import { SecretRedactor } from './secrets/secret-redactor.js'

const MAX_REMEMBERED_LENGTH = 200

/** Replaces secrets and spells out hidden text. Line numbers stay as they are. */
export class Redactor {
  readonly #secrets: SecretRedactor
  /** Short texts that need no change. The same names, paths and headings are in most results. */
  readonly #harmless = new LRUCache<string, true>({ max: 5000 })
  readonly #results = new WeakMap<object, RedactedText>()
  readonly #binaries = new WeakMap<Buffer, boolean>()

  constructor(options: SecretRedactorOptions) {
    this.#secrets = new SecretRedactor(options)
  }

  redact(raw: string): RedactedText {
    const isShort = raw.length <= MAX_REMEMBERED_LENGTH
    if (isShort && this.#harmless.get(raw)) return unmarked(raw)
    const redacted = revealHiddenText(this.#secrets.redact(raw))
    if (isShort && redacted.marks.length === 0) this.#harmless.set(detach(raw), true)
    return redacted
  }

  /** Keeps the result for as long as `holder` lives, so that a cached file or listing is redacted only once. */
  redactOnce(holder: object, raw: () => string): RedactedText {
    const redacted = this.#results.get(holder) ?? this.redact(raw())
    this.#results.set(holder, redacted)
    return redacted
  }

  /** What a query may match of a text: all but its secrets. */
  readonly searchable = (raw: string): string => searchableText(this.redact(raw))

  holdsOwnSecret(text: string): boolean {
    return this.#secrets.holdsOwnSecret(text)
  }

  /** For binary files, which cannot be redacted. */
  holdsSecret(bytes: Buffer): boolean {
    const holds = this.#binaries.get(bytes) ?? this.#secrets.holdsSecret(bytes)
    this.#binaries.set(bytes, holds)
    return holds
  }
}
