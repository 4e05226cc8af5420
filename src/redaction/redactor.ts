import { LRUCache } from 'lru-cache'
import type { RedactedText } from '../core/redacted-text.js'
import { searchableText, unmarked } from '../core/redacted-text.js'
import { detach } from '../core/text.js'
import { revealHiddenText } from './hidden-text.js'
import type { SecretRedactorOptions } from './secrets/secret-redactor.js'
import { SecretRedactor } from './secrets/secret-redactor.js'
import type { TextKind } from './text-kinds.js'

const MAX_REMEMBERED_LENGTH = 200

/** Replaces secrets and spells out hidden text. Line numbers stay as they are. */
export class Redactor {
  readonly #secrets: SecretRedactor
  /** Short texts that need no change, after their kinds. The same names, paths and headings are in most results. */
  readonly #harmless = new LRUCache<string, true>({ max: 5000 })
  /** The same blob may stand under names of several kinds, and the result for one says nothing about another. */
  readonly #results = new WeakMap<object, Map<string, RedactedText>>()
  readonly #binaries = new WeakMap<Buffer, boolean>()

  constructor(options: SecretRedactorOptions) {
    this.#secrets = new SecretRedactor(options)
  }

  /** `otherKind` is for a file with a second name, such as a link's or the one before a rename. */
  redact(raw: string, kind: TextKind = 'prose', otherKind: TextKind = kind): RedactedText {
    const key = raw.length <= MAX_REMEMBERED_LENGTH ? `${kind} ${otherKind} ${raw}` : undefined
    if (key && this.#harmless.get(key)) return unmarked(raw)
    const redacted = revealHiddenText(this.#secrets.redact(raw, kind, otherKind))
    if (key && redacted.marks.length === 0) this.#harmless.set(detach(key), true)
    return redacted
  }

  /** Keeps the result for as long as `holder` lives, so that a cached file or listing is redacted only once. */
  redactOnce(holder: object, raw: () => string, kind: TextKind = 'prose', otherKind: TextKind = kind): RedactedText {
    const key = `${kind} ${otherKind}`
    const byKinds = this.#results.get(holder) ?? new Map<string, RedactedText>()
    const redacted = byKinds.get(key) ?? this.redact(raw(), kind, otherKind)
    this.#results.set(holder, byKinds.set(key, redacted))
    return redacted
  }

  /** What a query may match of a text without a path: all but its secrets. */
  readonly searchable = (raw: string): string => searchableText(this.redact(raw))

  holdsOwnSecret(text: string): boolean {
    return this.#secrets.holdsOwnSecret(text)
  }

  /** For binary files, which cannot be redacted. */
  holdsSecret(bytes: Buffer, kind: TextKind, otherKind: TextKind = kind): boolean {
    if (kind === 'excepted' && otherKind === 'excepted') return this.#secrets.holdsSecret(bytes, true)
    const holds = this.#binaries.get(bytes) ?? this.#secrets.holdsSecret(bytes)
    this.#binaries.set(bytes, holds)
    return holds
  }
}
