import type { RE2JS } from 're2js'
import { compileMaskPattern } from '../core/mask-patterns.js'
import type { Span } from '../core/redacted-text.js'
import { MARKER } from './secrets/spans.js'

const KIND = 'custom'
/** Each search is linear, but may read to the line's end. So after this many, the rest of the line is masked whole. */
const MAX_MATCHES_PER_LINE = 100
const NOT_TEXT = /[^\t -~\xa0-\ufffc]+/g

/** Finds what `MASK_PATTERNS` match. A match lies within one line, and outside any marker. */
export class CustomPatterns {
  readonly #patterns: readonly RE2JS[]

  constructor(sources: readonly string[]) {
    this.#patterns = sources.map(compileMaskPattern)
  }

  findIn(text: string): Span[] {
    if (this.#patterns.length === 0) return []
    // Positions stay as they are.
    const lines = text.replaceAll('\r', '\n').replace(MARKER, (marker) => '\n'.repeat(marker.length))
    const spans: Span[] = []
    // `test` is several times faster than finding a position, so it goes first.
    for (const pattern of this.#patterns.filter((each) => each.test(lines))) {
      for (const { 0: line, index } of lines.matchAll(/[^\n]+/g))
        if (pattern.test(line)) spans.push(...matchesIn(line, index, pattern))
    }
    return spans
  }

  /** Looks at the strings among the bytes, in UTF-8 and UTF-16. */
  occurIn(bytes: Buffer): boolean {
    if (this.#patterns.length === 0) return false
    const readings = [() => bytes.toString(), () => bytes.toString('utf16le'), () => bytes.toString('utf16le', 1)]
    return readings.some((read) => this.findIn(read().replace(NOT_TEXT, '\n')).length > 0)
  }
}

function matchesIn(line: string, offset: number, pattern: RE2JS): Span[] {
  const spans: Span[] = []
  const matcher = pattern.matcher(line)
  for (let count = 0; count <= MAX_MATCHES_PER_LINE && matcher.find(); count += 1) {
    const end = count === MAX_MATCHES_PER_LINE ? line.length : matcher.end()
    if (end > matcher.start()) spans.push({ start: offset + matcher.start(), end: offset + end, kind: KIND })
  }
  return spans
}
