// Callers' regular expressions run here, in linear time, and where they can be stopped.
import { RE2JS } from 're2js'
import { serveWorker } from '../core/worker.js'
import { eachLine, type LineMatches, literalMatcher } from './line-matches.js'

/** The time for a character grows with the size of the compiled pattern. */
export const MAX_PROGRAM_SIZE = 2000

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

  /** Only the lines that hold `needed` are tried, since a literal is found many times faster. */
  find(source: string, caseSensitive: boolean, needed: string, text: string): LineMatches {
    const pattern = this.#compile(source, caseSensitive)
    const tried = needed === '' ? undefined : new Set(literalMatcher(needed, false)(text).lines)
    const matches: LineMatches = { lines: [], columns: [] }
    let number = 0
    for (const line of eachLine(text)) {
      number += 1
      // The test alone is several times faster than finding where.
      const matcher = tried?.has(number) !== false && pattern.test(line) ? pattern.matcher(line) : undefined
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
