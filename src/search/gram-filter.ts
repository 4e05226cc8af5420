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

/** `undefined` for a piece that needs none. */
export function gramFilter(folded: Uint8Array): Uint8Array | undefined {
  if (folded.length < MIN_PIECE_BYTES) return undefined
  const filter = new Uint8Array(Math.min(MAX_FILTER_BYTES, 2 ** Math.ceil(Math.log2(folded.length / 4))))
  const mask = filter.length - 1
  eachGramHash(folded, (hash) => {
    const at = (hash >>> 3) & mask
    filter[at] = (filter[at] as number) | (1 << (hash & 7))
  })
  // The size is a power of two, so laying one half over the other gives the filter of half the size.
  const words = new Int32Array(filter.buffer)
  let { length } = words
  for (let half = length / 2; half * 4 >= MIN_FILTER_BYTES; length = half, half /= 2) {
    let bitsSet = 0
    for (let at = 0; at < half; at += 1) bitsSet += countBits((words[at] as number) | (words[at + half] as number))
    if (bitsSet > half * 16) break
    for (let at = 0; at < half; at += 1) words[at] = (words[at] as number) | (words[at + half] as number)
  }
  return filter.slice(0, length * 4)
}

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555)
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24
}

/** Returns a test that is false only for the filter of a piece in which no line can match. */
export function filterTest(required: RequiredLiterals): (filter: Uint8Array) => boolean {
  if (typeof required === 'string') {
    const hashes: number[] = []
    eachGramHash(foldedBytes(required), (hash) => hashes.push(hash))
    return (filter) =>
      hashes.every((hash) => (filter[(hash >>> 3) & (filter.length - 1)] as number) & (1 << (hash & 7)))
  }
  const tests = ('all' in required ? required.all : required.any).map(filterTest)
  return (filter) => ('all' in required ? tests.every((test) => test(filter)) : tests.some((test) => test(filter)))
}

function eachGramHash(folded: Uint8Array, take: (hash: number) => void): void {
  let [gram, run] = [0, 0]
  for (let at = 0; at < folded.length; at += 1) {
    const byte = folded[at] as number
    // The low five bits are the same for a capital and its small letter.
    gram = ((gram << BITS_PER_BYTE) | (byte & 31)) & GRAM_MASK
    run = byte === LINE_FEED ? 0 : run + 1
    if (run >= GRAM_BYTES) take(Math.imul(gram, 0x9e3779b1) >>> 14)
  }
}
