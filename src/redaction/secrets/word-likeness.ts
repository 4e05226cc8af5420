// Tells names and words from what a generator makes, by the pairs of letters that words have.

/** For each letter from a to z, those that commonly follow it. Nine in ten long words of source code have only these 300 pairs. */
const FOLLOWERS =
  `bcdfgiklmnprstuvy aceilorsuy acehiklorstuy abdefilorsu abcdefgiklmnopqrstuvwxy aefilorstuy aeghilnorsu
  aeiortu abcdefglmnoprstvxz eou aeils acdefilopstuy abeilmopsu acdefgiklnoprstuvy abcdfgiklmnoprstuvwx adehiloprstuy u
  acdefgiklmnoprstuvwy acefhiklmnopstuwy acdefhilmoprstuwy abcdefgilmnoprst aeio aehinors ceipt eimnpst ae`.split(/\s+/)

const SEPARATOR = /[-_./: ]/
/** A part of a name such as `krb5_rfc4121_ctx` or `v0.0.1`: in one case or in camel case, and with one number at most. */
const NAME_PART = /^(?:[A-Z]?[a-z]{0,14}\d{0,14}[a-z]?|[A-Z]{0,14}\d{0,6}|[a-z]*(?:[A-Z][a-z]{2,})+\d{0,4})$/

/** How often the value has what a name would not: a rare pair of letters, a word of one or two, a number inside, a symbol. */
export function countOddities(value: string): number {
  const parts = value.split(SEPARATOR)
  if (parts.length > 2 && parts.every((part) => NAME_PART.test(part))) return 0
  let oddities = 0
  for (const part of parts) {
    const pieces = part.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|./g) ?? []
    for (const [index, piece] of pieces.entries()) {
      if (/^\d/.test(piece)) oddities += Number(index < pieces.length - 1)
      else if (piece.length <= 2) oddities += Number(pieces.length > 1)
      else oddities += countRarePairs(piece.toLowerCase())
    }
  }
  return oddities
}

function countRarePairs(word: string): number {
  let count = 0
  for (let at = 1; at < word.length; at += 1)
    if (!FOLLOWERS[word.charCodeAt(at - 1) - 97]?.includes(word.charAt(at))) count += 1
  return count
}
