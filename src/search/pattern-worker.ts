// Callers' regular expressions run on this thread, where they can be stopped. RE2 matches in linear time.
import { RE2JS } from 're2js'
import { serveWorker } from '../core/worker.js'
import { eachLine, type LineMatches, literalMatcher } from './line-matches.js'

/** Matching takes time per character in proportion to the size of the compiled pattern. */
const MAX_PROGRAM_SIZE = 2000

export class PatternMatcher {
  #last: { readonly key: string; readonly pattern: RE2JS } | undefined

  /** What is wrong with the pattern, if anything. */
  check(source: string): string | undefined {
    try {
      return this.#compile(source, false).programSize() > MAX_PROGRAM_SIZE
        ? 'it is too complex; repeat less'
        : undefined
    } catch (error) {
      return (error as Error).message.replace(/^error parsing regexp: /, '').replace('(?i)', '')
    }
  }

  /** Tries only the lines that hold `literal`, since plain text is found many times faster. */
  find(source: string, caseSensitive: boolean, literal: string, text: string): LineMatches {
    const pattern = this.#compile(source, caseSensitive)
    const candidates = literal === '' ? undefined : new Set(literalMatcher(literal, false)(text).lines)
    const matches: LineMatches = { lines: [], columns: [] }
    let number = 0
    for (const line of eachLine(text)) {
      number += 1
      // `test` is several times faster than finding the position, so it goes first.
      const matcher = candidates?.has(number) !== false && pattern.test(line) ? pattern.matcher(line) : undefined
      if (!matcher?.find()) continue
      matches.lines.push(number)
      matches.columns.push(matcher.start())
    }
    return matches
  }

  #compile(source: string, caseSensitive: boolean): RE2JS {
    const key = `${caseSensitive} ${source}`
    if (this.#last?.key !== key)
      this.#last = { key, pattern: RE2JS.compile(source, caseSensitive ? 0 : RE2JS.CASE_INSENSITIVE) }
    return this.#last.pattern
  }
}

serveWorker(new PatternMatcher())
