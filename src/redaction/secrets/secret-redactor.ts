import type { RedactedText, Span } from '../../core/redacted-text.js'
import { unmarked } from '../../core/redacted-text.js'
import { replaceSpans } from '../replace-spans.js'
import type { TextKind } from '../text-kinds.js'
import { binaryHoldsSecret } from './binary.js'
import { detectSecrets } from './detect.js'
import { OwnSecrets } from './own-secrets.js'
import { textBefore } from './patterns.js'
import { markerFor, mergeSpans } from './spans.js'

export interface SecretRedactorOptions {
  /** The gateway's own credentials, which are redacted even when `detect` is off. */
  readonly ownSecrets: readonly string[]
  readonly detect: boolean
}

/** A marker can expose a neighbour, such as a token glued to the redacted one. The limit keeps the cost linear. */
const MAX_PASSES = 4

/** Replaces secrets with `[REDACTED:kind]`, leaving line numbers as they are. */
export class SecretRedactor {
  readonly #ownSecrets: OwnSecrets
  readonly #detect: boolean

  constructor(options: SecretRedactorOptions) {
    this.#ownSecrets = new OwnSecrets(options.ownSecrets)
    this.#detect = options.detect
  }

  redact(text: string, kind: TextKind = 'prose'): RedactedText {
    let redacted = unmarked(text)
    for (let pass = 0; pass < MAX_PASSES; pass += 1) {
      const found = this.#find(redacted.text, kind)
      if (found.length === 0) break
      const before = redacted.text
      redacted = replaceSpans(redacted, mergeSpans(found), (span) =>
        isJsonNumber(before, span) ? `"${markerFor(span.kind)}"` : markerFor(span.kind),
      )
    }
    return redacted
  }

  holdsOwnSecret(text: string): boolean {
    return this.#ownSecrets.findIn(text).length > 0
  }

  /** For binary files, which cannot be redacted and are refused instead. */
  holdsSecret(bytes: Buffer): boolean {
    return this.#ownSecrets.occurIn(bytes) || (this.#detect && binaryHoldsSecret(bytes))
  }

  #find(text: string, kind: TextKind): Span[] {
    const own = this.#ownSecrets.findIn(text)
    return this.#detect && kind !== 'excepted' ? own.concat(detectSecrets(text, kind)) : own
  }
}

/** A marker in place of a number needs quotes, or the file would no longer be JSON. */
function isJsonNumber(text: string, { start, end }: Span): boolean {
  return /": ?$/.test(textBefore(text, start, 3)) && /^\d+$/.test(text.slice(start, end))
}
