import type { Span } from '../../core/redacted-text.js'
import { matchFrom, textBefore } from './patterns.js'
import { looksRandom } from './randomness.js'

/** A checksum as lock files write it, in base64. Its length must be that of its algorithm. */
const CHECKSUM =
  /(?:(?:sha256[-=:]|h1:)[\w+/-]{43}|sha512[-=:][\w+/-]{86}|sha384[-=:][\w+/-]{64}|sha1[-=:][\w+/-]{27})={0,2}(?![\w+/-])/g
const LONGEST_CHECKSUM = 96
const DATA_URL = /;base64,[A-Za-z\d+/]*$/
/** More than the ids that stand before a token in a path or a name. */
const SHORTEST_BLOB = 48
const ONE_ALPHABET = /^(?:[A-Za-z\d+/]+=*|[\w-]+)$/

/**
 * Whether what looks like a token is a chance stretch of a checksum or of data in base64.
 * What precedes `previousEnd` is a token itself, and is not taken for data.
 */
export function isEncodedData(text: string, span: Span, previousEnd: number): boolean {
  return isInChecksum(text, span) || isInBlob(text, span, previousEnd)
}

function isInChecksum(text: string, { start, end }: Span): boolean {
  const from = Math.max(0, start - LONGEST_CHECKSUM)
  const near = text.slice(from, start + LONGEST_CHECKSUM)
  for (let found = matchFrom(CHECKSUM, near, 0); found; found = CHECKSUM.exec(near))
    if (from + found.index < start && end <= from + CHECKSUM.lastIndex) return true
  return false
}

function isInBlob(text: string, { start, end }: Span, previousEnd: number): boolean {
  const before = textBefore(text, start, Math.min(SHORTEST_BLOB, start - previousEnd))
  if (!/[+/_-]$/.test(before)) return false
  const token = text.slice(start, Math.min(end, start + 256))
  if (DATA_URL.test(before)) return ONE_ALPHABET.test(`/${token}`)
  if (before.length < SHORTEST_BLOB || !ONE_ALPHABET.test(before + token)) return false
  // Paths, and ids in hexadecimal, have few capitals.
  return before.replace(/[^A-Z]/g, '').length * 5 >= before.length && /[a-z]/.test(before) && isUnreadable(before)
}

/** The runs of `A` that zero bytes become are too even to look random. */
function isUnreadable(text: string): boolean {
  return text.includes('AAAA') || looksRandom(text)
}
