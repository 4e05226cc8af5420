import { binaryHoldsSecret } from './binary.js'
import { detectSecrets } from './detect.js'
import { OwnSecrets } from './own-secrets.js'
import { mergeSpans, redact, type Span } from './spans.js'

export interface Masked {
  readonly text: string
  /** How many secrets were masked. One over several lines counts once. */
  readonly count: number
}

export interface MaskerOptions {
  /** The gateway's own credentials, which are masked even when `detect` is off. */
  readonly ownSecrets: readonly string[]
  readonly detect: boolean
}

/** A marker can expose a neighbour, such as a token glued to the masked one. The limit keeps the cost linear. */
const MAX_PASSES = 4

/** Replaces secrets with `[REDACTED:kind]`, leaving line numbers as they are. */
export class SecretMasker {
  readonly #ownSecrets: OwnSecrets
  readonly #detect: boolean

  constructor(options: MaskerOptions) {
    this.#ownSecrets = new OwnSecrets(options.ownSecrets)
    this.#detect = options.detect
  }

  /** `onPass` gets the spans of each pass, as positions in the text that the pass before left. */
  mask(text: string, onPass?: (spans: readonly Span[]) => void): Masked {
    let masked: Masked = { text, count: 0 }
    for (let pass = 0; pass < MAX_PASSES; pass += 1) {
      const found = this.#find(masked.text)
      if (found.length === 0) break
      const spans = mergeSpans(found)
      onPass?.(spans)
      masked = { text: redact(masked.text, spans), count: masked.count + spans.length }
    }
    return masked
  }

  holdsOwnSecret(text: string): boolean {
    return this.#ownSecrets.findIn(text).length > 0
  }

  /** For binary files, which cannot be masked and are refused instead. */
  holdsSecret(bytes: Buffer): boolean {
    return this.#ownSecrets.occurIn(bytes) || (this.#detect && binaryHoldsSecret(bytes))
  }

  #find(text: string): Span[] {
    const own = this.#ownSecrets.findIn(text)
    return this.#detect ? own.concat(detectSecrets(text)) : own
  }
}
