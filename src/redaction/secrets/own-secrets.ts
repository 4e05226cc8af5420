import { SCOPED_KEY_PREFIX, TOKEN_PREFIXES } from '../../core/product.js'
import type { Span } from '../../core/redacted-text.js'
import { DETECTED_KINDS } from './detect.js'
import { markerFor } from './spans.js'

const KIND = 'gateway-credential'
const SHORTEST = 8
/** Scoped keys and the tokens of sign-ins are not kept, so they are known by their shape. */
const KEY_OR_TOKEN = new RegExp(
  `${SCOPED_KEY_PREFIX}[0-9a-f]{64}|(?:${Object.values(TOKEN_PREFIXES).join('|')})[0-9a-f]{64,200}`,
  'g',
)
const MARKERS = [KIND, ...DETECTED_KINDS].map(markerFor)

/** The gateway's own credentials, found by their exact text. */
export class OwnSecrets {
  readonly #secrets: readonly { readonly literal: string; readonly markersHoldingIt: readonly string[] }[]

  constructor(literals: readonly string[]) {
    this.#secrets = [...new Set(literals)]
      .filter((literal) => literal.length >= SHORTEST)
      .map((literal) => ({ literal, markersHoldingIt: MARKERS.filter((marker) => marker.includes(literal)) }))
  }

  findIn(text: string): Span[] {
    const spans: Span[] = []
    for (const { literal, markersHoldingIt } of this.#secrets) {
      for (let at = text.indexOf(literal); at !== -1; at = text.indexOf(literal, at + literal.length)) {
        // A credential as weak as "password" must not make us mask our own markers.
        if (!markersHoldingIt.some((marker) => text.startsWith(marker, at - marker.indexOf(literal))))
          spans.push({ start: at, end: at + literal.length, kind: KIND })
      }
    }
    if (!text.includes(SCOPED_KEY_PREFIX)) return spans
    for (const { 0: key, index } of text.matchAll(KEY_OR_TOKEN))
      spans.push({ start: index, end: index + key.length, kind: KIND })
    return spans
  }

  occurIn(bytes: Buffer): boolean {
    if (bytes.includes(SCOPED_KEY_PREFIX) && bytes.toString('latin1').search(KEY_OR_TOKEN) !== -1) return true
    return this.#secrets.some(
      ({ literal }) => bytes.includes(literal) || bytes.includes(Buffer.from(literal, 'utf16le')),
    )
  }
}
