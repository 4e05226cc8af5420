// What find_symbol and find_references say around what they found.
import type { SymbolQuery, SymbolSearch } from '../../access/symbols.js'
import { clip, listSome, plural, showControls } from '../../core/text.js'
import { leftOut, scopeOf } from './format.js'

const MAX_NAMED = 3

export function symbolHeading(outcome: string, { coverage }: SymbolSearch, more: string = ''): string {
  const { stoppedAt } = coverage.progress
  // No definition hides in these.
  const left = [
    ...leftOut(coverage, ['binary', 'link', 'unreadable']),
    ...(stoppedAt === undefined ? [] : [`${showControls(stoppedAt)} and what follows it, as time ran out`]),
  ]
  return `${outcome} in ${scopeOf(coverage)}.${more}${left.length > 0 ? `\nNot searched: ${left.join('; ')}.` : ''}`
}

/** Names the files that hold the name and were not understood, and the call that shows their lines. */
export function gapRemarks({ gaps, name }: SymbolSearch, { owner, repo, ref }: SymbolQuery): string[] {
  return (['language', 'syntax'] as const).flatMap((why) => {
    const files = gaps.filter((gap) => gap.why === why)
    if (files.length === 0) return []
    const extensions = [...new Set(files.map(({ extension }) => extension))]
    const isPlain = extensions.length <= 10 && extensions.every((extension) => /^\w+$/.test(extension))
    const glob = isPlain ? `**/*.${extensions.length > 1 ? `{${extensions.join()}}` : extensions[0]}` : undefined
    const named = listSome(files, MAX_NAMED, ({ file }) => clip(showControls(file), 120))
    const problem = why === 'language' ? 'in a language that is not parsed' : 'at a place that could not be parsed'
    return `The name also stands in ${plural(files.length, 'file')} ${problem}: ${named}. See search_code(${JSON.stringify({ query: name, owner, repo, ref, glob, case_sensitive: true })}).`
  })
}
