import { distance } from 'fastest-levenshtein'
import { ValidationError } from '../core/errors.js'
import { memoize } from '../core/memoize.js'
import { escapeRegExp } from '../core/text.js'
import type { Definition } from './definition.js'
import type { Language } from './languages.js'

export interface SymbolName {
  readonly name: string
  /** What stood before it, such as a type or a package. */
  readonly qualifiers: readonly string[]
}

const WORD_CHARACTER = '[\\p{L}\\p{M}\\p{N}_]'
const MAX_CHARS_BEFORE = 300

/** Reads `Issue.LoadRepo`, `Stack::pop`, `User#save`, `(*Issue).LoadRepo` and `parse()`. */
export function parseSymbolName(text: string): SymbolName {
  const parts = text
    .trim()
    .replace(/^\(\*?(\w+)\)\./, '$1.')
    .replace(/\(\)$/, '')
    .split(/::|->|\.|\\|(?<=\w)#/)
    .filter(Boolean)
  const name = parts.pop() ?? ''
  if ([...parts, name].every((part) => /^[#$~]?[\p{L}\p{M}\p{N}_$-]+[?!=]?$/u.test(part)) && /\p{L}/u.test(name))
    return { name, qualifiers: parts }
  throw new ValidationError(
    'name must be one identifier, perhaps after its type, as in Issue.LoadRepo. search_code finds other text.',
  )
}

/** The name without the signs that some of its mentions lack: PHP's `$`, and the `=` of a setter in Ruby. */
export function bareName(name: string): string {
  return name.replace(/^\$|=$/g, '')
}

/** In these languages, `$` is a sign before a name, and not a part of it. */
export function hasSigils(language: Language | undefined): boolean {
  return language?.name === 'PHP' || language?.name === 'Bash'
}

/** The offsets at which the name stands as a whole word of the language. */
export function wordFinder(name: string): (text: string, language: Language | undefined) => number[] {
  const patternFor = memoize(
    (language: Language | undefined): RegExp => {
      const word = escapeRegExp(hasSigils(language) ? bareName(name) : name.replace(/=$/, ''))
      const whole = `(?<!${WORD_CHARACTER})${word}(?!${WORD_CHARACTER})`
      if (name.endsWith('='))
        return new RegExp(`(?<=\\.|def |:)${whole}(?=[ \\t]{0,40}(\\|\\||[-+*])?=(?![=~>]))`, 'gu')
      if (language?.name === 'Ruby') return new RegExp(`${whole}(?![?!](?!=))`, 'gu')
      if (language?.name === 'Bash') return new RegExp(`(?<=\\$\\{?)${whole}|(?<!\\w-)${whole}(?!-\\w)`, 'gu')
      return new RegExp(hasSigils(language) || !language ? whole : `(?<!\\$)${whole}(?!\\$)`, 'gu')
    },
    (language) => language?.name ?? '',
  )
  return (text, language) =>
    text.includes(bareName(name)) ? Array.from(text.matchAll(patternFor(language)), ({ index }) => index) : []
}

export function mayDefine({ beforeDefinition }: Language, text: string, offsets: readonly number[]): boolean {
  return offsets.some((at) => {
    const before = text.slice(Math.max(0, at - MAX_CHARS_BEFORE), at)
    const lineStart = before.lastIndexOf('\n') + 1
    return (lineStart === 0 && at > MAX_CHARS_BEFORE) || beforeDefinition.test(before.slice(lineStart))
  })
}

/** The last qualifier must be what holds the definition, or its folder or file, which stand for a package or module. */
export function fitsQualifiers({ qualifiers }: SymbolName, { owners }: Definition, path: string): boolean {
  const last = qualifiers.at(-1)
  if (last === undefined || owners.at(-1) === last) return true
  return (
    owners.length === 0 &&
    path
      .replace(/\.[^./]*$/, '')
      .toLowerCase()
      .split('/')
      .slice(-2)
      .includes(last.toLowerCase())
  )
}

/** How far a name is from the wanted one, or `undefined` if it is not near. Case and underscores do not count. */
export function nearness(wanted: string, name: string): number | undefined {
  const [left, right] = [wanted, name].map((each) => each.toLowerCase().replaceAll('_', '')) as [string, string]
  const maxEdits = Math.min(3, Math.ceil(left.length / 5))
  const edits = Math.abs(left.length - right.length) <= maxEdits ? distance(left, right) : Infinity
  if (edits <= maxEdits) return edits
  return left.length >= 4 && right.includes(left) ? maxEdits + right.length - left.length : undefined
}
