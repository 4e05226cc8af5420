// One of the files that `IGNORE_FILES` names. It guards content, so a line that cannot be applied is an error.

import { AccessDeniedError, ValidationError } from './errors.js'
import { MAX_GLOB_LENGTH } from './glob.js'
import { fold, parseGitignore } from './ignore-pattern.js'
import { showControls } from './text.js'

/** Every rule is tried on every path. */
const MAX_RULES = 2000

/** Without its ignore files, nobody can tell which of a repository's content is denied. */
export class IgnoreFilesError extends AccessDeniedError {
  /** The reason as a clause, for a result that quotes it. */
  readonly problem: string

  constructor(cause: string) {
    const problem = `IGNORE_FILES cannot be applied: ${showControls(cause)}`
    super(`No content is shown, since ${problem}.`, 'path_denied')
    this.problem = problem
  }
}

interface Rule {
  /** In lower case. Only a path that holds it can match, which rules out most of them at little cost. */
  readonly literal: string
  readonly excludes: boolean
  readonly matches: (path: string, isFolder: boolean) => boolean
}

export class IgnoreFile {
  readonly #rules: readonly Rule[]

  /** Throws a `ValidationError`, whose message is a clause about the file. */
  constructor(text: string, isEncodingGuessed: boolean = false) {
    // biome-ignore lint/suspicious/noControlCharactersInRegex: DOS editors end a file with Ctrl-Z
    const lines = text.replace(/[\x1a\ufeff]/g, '').split(/\r\n?|\n/)
    const numbered = [...lines.entries()].filter(([, line]) => !/^\s*(#|$)/.test(line))
    if (numbered.length > MAX_RULES) throw new ValidationError(`it has more than ${MAX_RULES} patterns`)
    this.#rules = numbered.flatMap(([index, line]) => {
      const problem = problemWith(line, isEncodingGuessed)
      if (problem) throw new ValidationError(`line ${index + 1} ${problem}`)
      return parseRules(line)
    })
  }

  get size(): number {
    return this.#rules.length
  }

  /** `path` is a file's, from the folder of this one. As in git, nothing in an excluded folder can be included again. */
  excludes(path: string): boolean {
    const folded = fold(path)
    const rules = this.#rules.filter(({ literal }) => folded.includes(literal))
    const isExcluded = (part: string, isFolder: boolean): boolean =>
      rules.findLast(({ matches }) => matches(part, isFolder))?.excludes ?? false
    for (let slash = path.indexOf('/'); slash !== -1; slash = path.indexOf('/', slash + 1))
      if (isExcluded(path.slice(0, slash), true)) return true
    return isExcluded(path, false)
  }
}

function problemWith(line: string, isEncodingGuessed: boolean): string | undefined {
  // Escaping braces and anchoring make the glob longer than the line.
  if (line.replaceAll('{', '\\{').length > MAX_GLOB_LENGTH - 10) return 'is too long'
  if (/\[:\w+:\]/.test(line)) return 'has a class such as [:digit:]; write it as 0-9'
  if (isEncodingGuessed && /\P{ASCII}/u.test(line)) return 'has letters in an unknown code page; save the file as UTF-8'
  return undefined
}

/** A line that excludes also holds in any letter case and without blanks around it. One with `!` holds only as written. */
function parseRules(line: string): Rule[] {
  const words =
    fold(line)
      .replace(/\[.*\]/, '*')
      .match(/\w+/g) ?? []
  const literal = words.reduce((longest, word) => (word.length > longest.length ? word : longest), '')
  const parse = (pattern: string, spell: (path: string) => string): Rule[] =>
    parseGitignore(pattern).map(({ matches, foldersOnly, ignores }) => ({
      literal,
      excludes: ignores,
      matches: (path, isFolder) => (isFolder || !foldersOnly) && matches(spell(path)),
    }))
  const loose = parse(fold(line).trim(), fold).filter(({ excludes }) => excludes)
  return [...parse(line, (path) => path), ...loose]
}
