/** Where a secret lies in a text. `end` is exclusive. */
export interface Span {
  readonly start: number
  readonly end: number
  readonly kind: string
}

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

/** Takes merged spans. */
export function redact(text: string, spans: readonly Span[], marker: (kind: string) => string = markerFor): string {
  const pieces: string[] = []
  let copiedTo = 0
  for (const { start, end, kind } of spans) {
    pieces.push(text.slice(copiedTo, start), markEachLine(text.slice(start, end), marker(kind)))
    copiedTo = end
  }
  pieces.push(text.slice(copiedTo))
  return pieces.join('')
}

/** Line ends stay so that line numbers do, and indentation so that a YAML block is still one. */
function markEachLine(secret: string, marker: string): string {
  return marker + (secret.match(/(?:\r\n?|\n)[ \t]*/g) ?? []).map((lineEnd) => lineEnd + marker).join('')
}
