// Patterns in the format of `.gitignore`, which `DENIED_PATHS` uses too.

import { ValidationError } from './errors.js'
import type { PathMatcher } from './glob.js'
import { compileGlob, MAX_GLOB_LENGTH } from './glob.js'
import { clip, showControls } from './text.js'

export interface IgnoreRule {
  readonly matches: PathMatcher
  readonly foldersOnly: boolean
  /** False for a line that starts with `!`. */
  readonly ignores: boolean
}

export function parseGitignore(text: string): IgnoreRule[] {
  return text.split(/\r?\n/).flatMap((line): IgnoreRule | [] => {
    // Git drops trailing blanks, and gives braces no meaning.
    const pattern = line
      .replace(/(?<!\\) +$/, '')
      .replace(/^!/, '')
      .replace(/(?<!\\)\{/g, '\\{')
    const { glob, foldersOnly } = globOf(pattern)
    if (line.startsWith('#') || /^\/*$/.test(pattern) || glob.length > MAX_GLOB_LENGTH) return []
    return { matches: compileGlob(glob), foldersOnly, ignores: !line.startsWith('!') }
  })
}

/** Matches a file's path as a `.gitignore` of these patterns would, but in any letter case, and with `{a,b}`. */
export function matchIgnorePatterns(patterns: readonly string[]): PathMatcher {
  const matchers = patterns.flatMap((pattern) => {
    const { glob, foldersOnly } = globOf(fold(pattern))
    return (foldersOnly ? [`${glob}/**`] : [glob, `${glob}/**`]).map(compileGlob)
  })
  return (path) => {
    const folded = fold(path)
    return matchers.some((matches) => matches(folded))
  }
}

/** Validates a pattern from the settings. */
export function ignorePattern(text: string): string {
  if (text.startsWith('!')) throw new ValidationError('cannot negate with "!"; exceptions go into DENIED_PATHS_EXCEPT')
  matchIgnorePatterns([text])
  return text
}

/** Validates a pattern of `MASK_EXCEPT_PATHS`, and names it if it is refused. */
export function exceptedPattern(text: string): string {
  try {
    if (text.startsWith('!')) throw new ValidationError('cannot negate with "!"')
    return ignorePattern(text)
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error
    throw new ValidationError(`holds the pattern "${showControls(clip(text, 80))}", which ${error.message}`)
  }
}

export function fold(text: string): string {
  return text.normalize().toLowerCase()
}

function globOf(pattern: string): { glob: string; foldersOnly: boolean } {
  const name = pattern.replace(/\/+$/, '').replace(/(?<=^|\/)\*\*$/, '**/*')
  // A slash anywhere but at the end anchors a pattern to the top.
  return { glob: name.includes('/') ? name : `**/${name}`, foldersOnly: pattern.endsWith('/') }
}
