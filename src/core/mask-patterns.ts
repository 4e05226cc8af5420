// The operator's own patterns, `MASK_PATTERNS`. They are RE2's, since they run on text that anyone may have written.

import { createRequire } from 'node:module'
import type { RE2JS } from 're2js'
import { ValidationError } from './errors.js'
import { showControls } from './text.js'

/** An escape, a character class, or any other character. */
const TOKEN = /\\Q.*?(?:\\E|$)|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]|./gsu
const FOR_SEVERAL_LINES = new Set(['\\n', '[\\s\\S]', '[\\S\\s]'])
/** Between them, these have every kind of position that `^`, `$`, `\b` and `\B` tell apart. */
const PROBES = ['', 'a', ' ', 'aa  a']

/** The library is loaded here, so that a gateway without patterns does not pay for it. */
export function compileMaskPattern(source: string): RE2JS {
  const library: typeof import('re2js') = createRequire(import.meta.url)('re2js')
  return library.RE2JS.compile(source, library.RE2JS.MULTILINE)
}

/** Parses and validates the setting. A line that starts with `# ` is a comment. */
export function maskPatterns(text: string): string[] {
  const lines = text.split(/[\r\n]/).filter((line) => !/^\s*#(\s|$)/.test(line))
  const written = lines.flatMap(splitAtCommas).filter(Boolean)
  // An editor may save accents apart from their letters, which few files do.
  const patterns = [...new Set(written.flatMap((pattern) => [pattern, pattern.normalize()]))]
  if (patterns.length === 0) throw new ValidationError('lists nothing')
  for (const pattern of patterns) {
    const problem = problemWith(pattern)
    if (problem) throw new ValidationError(showControls(`holds the pattern "${pattern}", which ${problem}`))
  }
  return patterns
}

/** A comma that is escaped, or inside any kind of brackets, belongs to its pattern. */
function splitAtCommas(line: string): string[] {
  const patterns = ['']
  let depth = 0
  for (const token of line.match(TOKEN) ?? []) {
    if (token === '(' || token === '{') depth += 1
    else if (token === ')' || token === '}') depth = Math.max(0, depth - 1)
    patterns.push(token === ',' && depth === 0 ? '' : patterns.pop() + token)
  }
  return patterns.map((pattern) => pattern.trim())
}

function problemWith(source: string): string | undefined {
  let pattern: RE2JS
  try {
    pattern = compileMaskPattern(source)
  } catch (error) {
    const cause = (error as Error).message.replace(/^error parsing regexp: /, '').replace('(?m)', '')
    return `cannot be read (${cause}); the syntax is RE2's, without look-around or back-references`
  }
  if (PROBES.some((probe) => hasEmptyMatch(pattern, probe))) return 'matches the empty text'
  // Such a pattern would be accepted, and then never match what it was written for.
  if (/\(\?[imU]*s/.test(source) || source.match(TOKEN)?.some((token) => FOR_SEVERAL_LINES.has(token)))
    return 'reaches across lines, but a match lies within one line'
  return undefined
}

function hasEmptyMatch(pattern: RE2JS, text: string): boolean {
  const matcher = pattern.matcher(text)
  while (matcher.find()) if (matcher.start() === matcher.end()) return true
  return false
}
