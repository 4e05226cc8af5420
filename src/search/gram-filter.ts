// A Bloom filter of the runs of six bytes in a piece of folded text. A large piece has every trigram of most
// identifiers, but seldom the longer runs that cross from one word into the next. The filter spares reading it.

import type { RequiredLiterals } from './required-literals.js'
import { foldedBytes } from './trigrams.js'

const GRAM_BYTES = 6
const BITS_PER_BYTE = 5
const GRAM_MASK = 2 ** (GRAM_BYTES * BITS_PER_BYTE) - 1
const MAX_FILTER_BYTES = 16 * 1024
const MIN_FILTER_BYTES = 64
/** A smaller piece is cheap to read, and has few trigrams. */
const MIN_PIECE_BYTES = 2048
const LINE_FEED = 10

const BITS_SET = Uint8Array.from({ length: 256 }, (_, byte) => byte.toString(2).replaceAll('0', '').length)

/** `undefined` for a piece that needs none. */
export function gramFilter(folded: Uint8Array): Uint8Array | undefined {
  if (folded.length < MIN_PIECE_BYTES) return undefined
  let filter: Uint8Array = new Uint8Array(Math.min(MAX_FILTER_BYTES, 2 ** Math.ceil(Math.log2(folded.length / 4))))
  for (const hash of gramHashes(folded)) {
    const at = (hash >>> 3) & (filter.length - 1)
    filter[at] = (filter[at] as number) | (1 << (hash & 7))
  }
  // The size is a power of two, so laying one half over the other gives the filter of half the size.
  while (filter.length > MIN_FILTER_BYTES) {
    const halved = filter.slice(0, filter.length / 2)
    let bitsSet = 0
    for (let at = 0; at < halved.length; at += 1) {
      halved[at] = (halved[at] as number) | (filter[at + halved.length] as number)
      bitsSet += BITS_SET[halved[at] as number] as number
    }
    if (bitsSet > halved.length * 4) break
    filter = halved
  }
  return filter
}

/** Returns a test that is false only for the filter of a piece in which no line can match. */
export function filterTest(required: RequiredLiterals): (filter: Uint8Array) => boolean {
  if (typeof required === 'string') {
    const hashes = gramHashes(foldedBytes(required))
    return (filter) =>
      hashes.every((hash) => (filter[(hash >>> 3) & (filter.length - 1)] as number) & (1 << (hash & 7)))
  }
  const tests = ('all' in required ? required.all : required.any).map(filterTest)
  return (filter) => ('all' in required ? tests.every((test) => test(filter)) : tests.some((test) => test(filter)))
}

function gramHashes(folded: Uint8Array): Uint32Array {
  const hashes = new Uint32Array(folded.length)
  let [gram, run, count] = [0, 0, 0]
  for (let at = 0; at < folded.length; at += 1) {
    const byte = folded[at] as number
    // The low five bits are the same for a capital and its small letter.
    gram = ((gram << BITS_PER_BYTE) | (byte & 31)) & GRAM_MASK
    run = byte === LINE_FEED ? 0 : run + 1
    if (run >= GRAM_BYTES) hashes[count++] = Math.imul(gram, 0x9e3779b1) >>> 14
  }
  return hashes.subarray(0, count)
}
