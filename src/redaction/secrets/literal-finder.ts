const GRAM = 4
const BUCKETS = 1 << 16
/** Makes a letter lower case. What it does to other characters only causes false candidates. */
const FOLD_CASE = 0x20

/** Where each literal that was found starts, in order. */
export type Occurrences = ReadonlyMap<string, readonly number[]>

function bucketOf(lastFour: number): number {
  return Math.imul(lastFour, 0x9e3779b1) >>> 16
}

/**
 * Finds many literals of four or more ASCII characters in one pass. A regular expression with as many choices is
 * ten times slower. A literal in lower case is found in any case.
 */
export function literalFinder(literals: readonly string[]): (text: string) => Occurrences {
  const isUsed = new Uint8Array(BUCKETS)
  const buckets = new Map<number, string[]>()
  for (const literal of new Set(literals)) {
    const bucket = bucketOf(Buffer.from(literal).readInt32BE() | (FOLD_CASE * 0x01010101))
    isUsed[bucket] = 1
    buckets.set(bucket, [...(buckets.get(bucket) ?? []), literal])
  }
  return (text) => {
    const found = new Map<string, number[]>()
    for (let at = 0, lastFour = 0, { length } = text; at < length; at += 1) {
      lastFour = (lastFour << 8) | (text.charCodeAt(at) & 0xff) | FOLD_CASE
      if (isUsed[bucketOf(lastFour)] === 0) continue
      const start = at - GRAM + 1
      for (const literal of buckets.get(bucketOf(lastFour)) ?? []) {
        const here = text.slice(start, start + literal.length)
        if (here !== literal && here.toLowerCase() !== literal) continue
        if (found.has(literal)) found.get(literal)?.push(start)
        else found.set(literal, [start])
      }
    }
    return found
  }
}
