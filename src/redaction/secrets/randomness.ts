/** Enough to judge by, and it bounds the cost of judging. */
export const SAMPLE_LENGTH = 256
const FEWEST_DISTINCT = 7
const MAX_SHARE_OF_WORDS = 0.6

const TEMPLATE =
  /\$\{|\$\((?:\w+ |[A-Z]\w*\)|\w+\)$)|^\$\(\w+\)|\{\{|#\{|%\([A-Za-z_][\w.]+\)[sdr]|<%|^\$[A-Za-z_]+\d*$|^\$[A-Z_\d]+$|^%\w+%$|^<.*>$|^\{.*\}$|^\[.*\]$/
const FILLER =
  /x{6}|\*{3}|\.{3}|…|0{12}|example|(?:change|replace).?(?:me|this)|placeholder|redacted|dummy|(?:^|[_-])your[_-]/i
const COUNTING = /abcdefgh|12345678/i

export function isPlaceholder(value: string): boolean {
  return isTemplateOrFiller(value) || COUNTING.test(value.slice(0, SAMPLE_LENGTH))
}

/** For a value that a person may have chosen, since people do count in their passwords. */
export function isTemplateOrFiller(value: string): boolean {
  const sample = value.slice(0, SAMPLE_LENGTH)
  return TEMPLATE.test(sample) || FILLER.test(sample) || /^(.)\1*$/.test(sample)
}

/** True for what a generator would produce; false for words, identifiers, paths and numbers. */
export function looksRandom(value: string): boolean {
  const sample = value.slice(0, SAMPLE_LENGTH)
  if (!/[A-Za-z]/.test(sample) || !isVaried(sample)) return false
  if (/^[\da-f-]{16,}$/i.test(sample)) return true
  const pieces = sample.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? []
  const words = pieces.filter(isWord).join('')
  return words.length < pieces.join('').length * MAX_SHARE_OF_WORDS
}

function isVaried(sample: string): boolean {
  let seen = ''
  for (const character of sample) {
    if (!seen.includes(character)) seen += character
    if (seen.length >= FEWEST_DISTINCT) return true
  }
  return false
}

function isWord(piece: string): boolean {
  if (piece.length < 3 || piece.length > 20) return false
  const vowels = piece.match(/[aeiouy]/gi)?.length ?? 0
  return vowels * 6 >= piece.length && !/[^aeiouy]{5}|q[^ul]|[jvz][^aeiouys]/i.test(piece)
}
