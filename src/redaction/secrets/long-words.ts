/** No token of a known shape is shorter. */
const SHORTEST = 16

/** Most long words are identifiers and paths, which have neither. Nearly every random string has one. */
const MAY_BE_TOKEN = /\d|[A-Z]{2}/

const IN_TOKEN = Uint8Array.from({ length: 128 }, (_, code) => Number(/[\w.+/=~:-]/.test(String.fromCharCode(code))))

function isTokenCharacter(text: string, position: number): boolean {
  const code = text.charCodeAt(position)
  return code < 128 && IN_TOKEN[code] === 1
}

export interface LongWord {
  readonly offset: number
  readonly word: string
}

/**
 * The unbroken runs of token characters that could be a token. Reading each stretch from its far end skips
 * most of an ordinary text unseen.
 */
export function longWords(text: string): LongWord[] {
  const words: LongWord[] = []
  let start = 0
  while (start + SHORTEST <= text.length) {
    let at = start + SHORTEST - 1
    while (at >= start && isTokenCharacter(text, at)) at -= 1
    if (at < start) {
      at = start + SHORTEST
      while (at < text.length && isTokenCharacter(text, at)) at += 1
      const word = text.slice(start, at)
      if (MAY_BE_TOKEN.test(word)) words.push({ offset: start, word })
    }
    start = at + 1
  }
  return words
}
