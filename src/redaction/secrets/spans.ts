import type { Span } from '../../core/redacted-text.js'

export function markerFor(kind: string): string {
  return `[REDACTED:${kind}]`
}

/** Sorts the spans and joins those that overlap. A joined span takes the kind of the part that was given first. */
export function mergeSpans(spans: readonly Span[]): Span[] {
  const merged: (Span & { readonly rank: number })[] = []
  for (const span of spans.map((each, rank) => ({ ...each, rank })).sort((left, right) => left.start - right.start)) {
    const last = merged.at(-1)
    if (last && span.start < last.end) {
      const { kind, rank } = span.rank < last.rank ? span : last
      merged[merged.length - 1] = { start: last.start, end: Math.max(last.end, span.end), kind, rank }
    } else merged.push(span)
  }
  return merged
}

/** A marker in the text that is being redacted: one of an earlier pass, or one that a user pasted. */
export const MARKER = /\[REDACTED:[a-z-]{1,30}\]/g
