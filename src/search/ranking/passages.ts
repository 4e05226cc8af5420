import { countLineBreaks, escapeRegExp } from '../../core/text.js'
import { wordTokens } from '../words.js'

/** What a file's text says about a question, each as a share of the question's rarity. */
export interface TextScores {
  /** The most that a few neighbouring lines hold, and one line. */
  readonly passage: number
  readonly line: number
  /** The most that one name which it defines holds, or one heading. */
  readonly bestName: number
}

export interface Passages extends TextScores {
  /** The best few lines, in order, counted from 1. */
  readonly lines: readonly { readonly number: number; readonly firstHit: number }[]
}

interface HitLine {
  readonly number: number
  readonly firstHit: number
  readonly terms: readonly string[]
  readonly weight: number
  /** What the line seems to define. */
  readonly name: string | undefined
}

export const NO_TEXT: TextScores = { passage: 0, line: 0, bestName: 0 }

const PASSAGE_LINES = 12
const SHOWN_LINES = 3
const MAX_HIT_LINES = 4000
const MAX_LINE_CHARS = 400
/** A guess, in any language: a keyword and a name, a method's head, or a heading. Parsing would take too long here. */
const NAMING =
  /\b(?:func|function|def|fn|fun|class|interface|struct|enum|trait|type|module)\s+(?:\([^)]*\)\s*|self\.)?([\w$]+)|^(?:export\s+)?(?:const|let|var)\s+([\w$]+)|^\s*(?:public|private|protected|internal|static|async)\b[^=(]*?([\w$]+)\(|^\s*(?!if|for|while|switch|catch)([\w$]+)\([^;]*\{\s*$|^#{1,6}\s+(.+)/

/** Returns a function that finds where a text answers the question best. */
export function passageFinder(weights: ReadonlyMap<string, number>): (text: string) => Passages {
  const weightOf = (terms: Iterable<string>): number =>
    [...terms].reduce((sum, term) => sum + (weights.get(term) ?? 0), 0)
  const termsIn = (text: string): string[] =>
    [...new Set(wordTokens(text).split(' '))].filter((term) => weights.get(term))
  // A stem may end otherwise than its word. Accents and other scripts may differ anywhere, so their lines all count.
  const starts = [...weights]
    .filter(([, weight]) => weight > 0)
    .map(([term]) => term.slice(0, term.length > 3 ? Math.min(5, term.length - 1) : 3))
  const mayHold = new RegExp([...starts.map(escapeRegExp), '[^\\0-\\x7f]'].join('|'), 'gi')

  function hitLines(text: string): HitLine[] {
    const hits: HitLine[] = []
    let [number, counted] = [1, 0]
    mayHold.lastIndex = 0
    for (
      let found = mayHold.exec(text), read = 0;
      found && read < MAX_HIT_LINES;
      found = mayHold.exec(text), read += 1
    ) {
      const start = text.lastIndexOf('\n', found.index) + 1
      const end = text.indexOf('\n', found.index) + 1 || text.length
      number += countLineBreaks(text, counted, start)
      counted = start
      mayHold.lastIndex = end
      const line = text.slice(
        Math.max(start, found.index - MAX_LINE_CHARS / 2),
        Math.min(end, found.index + MAX_LINE_CHARS),
      )
      const terms = termsIn(line)
      if (terms.length > 0)
        hits.push({
          number,
          firstHit: found.index,
          terms,
          weight: weightOf(terms),
          name: NAMING.exec(line)?.slice(1).find(Boolean),
        })
    }
    return hits
  }

  return (text) => {
    const hits = hitLines(text)
    const named = hits.map(({ name }) => (name ? termsIn(name) : []))
    let best = { weight: 0, merit: 0, lines: [] as HitLine[] }
    for (const [at, { number }] of hits.entries()) {
      const lines = hits.slice(at, at + PASSAGE_LINES).filter((hit) => hit.number < number + PASSAGE_LINES)
      const weight = weightOf(new Set(lines.flatMap(({ terms }) => terms)))
      // Among equal passages, one that defines something says more than a list of imports.
      const merit = weight + Math.max(...lines.map((hit) => hit.weight * (hit.name ? 0.5 : 0.25)))
      if (merit > best.merit) best = { weight, merit, lines }
    }
    const merit = ({ weight, name }: HitLine): number => weight * (name ? 1.5 : 1)
    return {
      passage: best.weight,
      line: hits.reduce((most, { weight }) => Math.max(most, weight), 0),
      bestName: named.reduce((most, terms) => Math.max(most, weightOf(terms)), 0),
      lines: best.lines
        .toSorted((a, b) => merit(b) - merit(a))
        .slice(0, SHOWN_LINES)
        .sort((a, b) => a.number - b.number),
    }
  }
}
