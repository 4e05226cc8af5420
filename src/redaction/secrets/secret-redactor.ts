import type { RedactedText, Span } from '../../core/redacted-text.js'
import { unmarked } from '../../core/redacted-text.js'
import { CustomPatterns } from '../custom-patterns.js'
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
  /** `MASK_PATTERNS`, which apply even when `detect` is off. */
  readonly patterns?: readonly string[]
}

/** A marker can expose a neighbour, such as a token glued to the redacted one. The limit keeps the cost linear. */
const MAX_PASSES = 4

/** Replaces secrets with `[REDACTED:kind]`, leaving line numbers as they are. */
export class SecretRedactor {
  readonly #ownSecrets: OwnSecrets
  readonly #detect: boolean
  readonly #custom: CustomPatterns

  constructor(options: SecretRedactorOptions) {
    this.#ownSecrets = new OwnSecrets(options.ownSecrets)
    this.#detect = options.detect
    this.#custom = new CustomPatterns(options.patterns ?? [])
  }

  /** A text that has two names is redacted wherever the kind of either finds a secret. */
  redact(text: string, kind: TextKind = 'prose', otherKind: TextKind = kind): RedactedText {
    const kinds = [...new Set([kind, otherKind])].filter((each) => each !== 'excepted')
    let redacted = unmarked(text)
    for (let pass = 0; pass < MAX_PASSES; pass += 1) {
      // The operator's patterns describe the text as it was written, not what is left between markers.
      const custom = pass === 0 && kinds.length > 0 ? this.#custom.findIn(text) : []
      const found = this.#find(redacted.text, kinds).concat(custom)
      if (found.length === 0) break
      const before = redacted.text
      redacted = replaceSpans(redacted, mergeSpans(found), (span) =>
        isBareNumber(before, span) ? `"${markerFor(span.kind)}"` : markerFor(span.kind),
      )
    }
    return redacted
  }

  holdsOwnSecret(text: string): boolean {
    return this.#ownSecrets.findIn(text).length > 0
  }

  /** For binary files, which cannot be redacted and are refused instead. */
  holdsSecret(bytes: Buffer, isExcepted: boolean = false): boolean {
    if (this.#ownSecrets.occurIn(bytes)) return true
    return !isExcepted && ((this.#detect && binaryHoldsSecret(bytes)) || this.#custom.occurIn(bytes))
  }

  #find(text: string, kinds: readonly TextKind[]): Span[] {
    const own = this.#ownSecrets.findIn(text)
    return this.#detect ? own.concat(...kinds.map((kind) => detectSecrets(text, kind))) : own
  }
}

/** A marker in place of a number, or of a list of them, needs quotes, or the file would no longer be JSON or TOML. */
function isBareNumber(text: string, { start, end }: Span): boolean {
  return /(?:" ?: ?\[?\s*| = )$/.test(textBefore(text, start, 40)) && /^\d[\d, ]*$/.test(text.slice(start, end))
}
