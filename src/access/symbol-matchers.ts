import { fallBackTo } from '../core/errors.js'
import { countLineBreaks, escapeRegExp } from '../core/text.js'
import type { LineMatches, Matcher } from '../search/line-matches.js'
import type { Definition } from '../symbols/definition.js'
import { languageNameOf, languageOf } from '../symbols/languages.js'
import { bareName, hasSigils, mayDefine, nearness, wordFinder } from '../symbols/names.js'
import { MASKED_PART, type Outlines, UnparsableError } from '../symbols/outlines.js'

export interface Use {
  readonly at: number
  readonly line: number
  /** The innermost definition that it stands in. */
  readonly within: Definition | undefined
}

export interface SymbolMatches extends LineMatches {
  readonly definitions: readonly Definition[]
  /** One for each line. */
  readonly uses: readonly Use[]
  /** How often it stands in comments and strings. */
  readonly inProse?: number
  /** The name stands in this file, but what it is there could not be told, or not everywhere. */
  readonly gap?: 'language' | 'syntax'
}

const NOTHING: SymbolMatches = { lines: [], columns: [], definitions: [], uses: [] }
/** A scan asks only whether there are lines. */
const SOMETHING: SymbolMatches = { ...NOTHING, lines: [1], columns: [0] }

/** Finds the definitions of a name and, with `wantsUses`, its uses. */
export function symbolMatcher(
  name: string,
  wantsUses: boolean,
  outlines: Outlines,
  signal: AbortSignal,
): Matcher<SymbolMatches> {
  const offsetsIn = wordFinder(name)
  return {
    needs: bareName(name),
    async find(text, path): Promise<SymbolMatches> {
      const language = languageOf(path, text)
      const names = hasSigils(language) ? [name, bareName(name)] : [name]
      const offsets = offsetsIn(text, language)
      if (offsets.length === 0) return NOTHING
      if (!language) return wantsUses || languageNameOf(path) ? { ...SOMETHING, gap: 'language' } : NOTHING
      if (!wantsUses && !mayDefine(language, text, offsets)) return NOTHING
      const parsed = await outlines
        .parse(language, text, signal, wantsUses ? offsets : [])
        .catch(fallBackTo(undefined, UnparsableError))
      if (!parsed) return { ...SOMETHING, gap: 'syntax' }
      const definitions = parsed.definitions.filter((each) => each.kind !== 'scope' && names.includes(each.name))
      const defined = new Set(definitions.map(({ nameAt }) => nameAt))
      const used = withLines(
        text,
        parsed.inCode.filter((at) => !defined.has(at)),
      )
      const uses = withEnclosing(
        used.filter(({ line }, index) => line !== used[index - 1]?.line),
        parsed.definitions,
      )
      const inProse = wantsUses ? offsets.length - parsed.inCode.length : 0
      const isUnsure =
        parsed.unparsed.length > 0 &&
        withLines(
          text,
          offsets.filter((at) => !defined.has(at)),
        ).some(({ line }) => parsed.unparsed.some(([first, last]) => first <= line && line <= last))
      return definitions.length + uses.length + inProse > 0 || isUnsure
        ? { ...SOMETHING, definitions, uses, inProse, gap: isUnsure ? 'syntax' : undefined }
        : NOTHING
    },
  }
}

/** Finds definitions with a name like this one. After a typo, one half of a name is still right. */
export function nearMatcher(name: string, outlines: Outlines, signal: AbortSignal): Matcher<SymbolMatches> {
  const middle = name.length >> 1
  const halves = (name.length < 6 ? [name] : [name.slice(0, middle), name.slice(middle)]).flatMap((half) => [
    half,
    half.replaceAll('_', ''),
    half.replace(/(?<=[a-z])(?=[A-Z])/g, '_'),
  ])
  const pattern = new RegExp(`(?:${[...new Set(halves)].map(escapeRegExp).join('|')})\\w*`, 'gi')
  return {
    needs: { any: halves },
    async find(text, path): Promise<SymbolMatches> {
      const language = languageOf(path, text)
      if (!language) return NOTHING
      const offsets = Array.from(text.matchAll(pattern)).flatMap(({ 0: rest, index }) => {
        let start = index
        while (start > index - 100 && /\w/.test(text[start - 1] ?? '')) start -= 1
        return nearness(name, text.slice(start, index) + rest) === undefined ? [] : start
      })
      const parsed = mayDefine(language, text, offsets)
        ? await outlines.parse(language, text, signal).catch(fallBackTo(undefined, UnparsableError))
        : undefined
      const definitions =
        parsed?.definitions.filter(
          (each) =>
            each.kind !== 'scope' && !each.name.includes(MASKED_PART) && nearness(name, each.name) !== undefined,
        ) ?? []
      return definitions.length > 0 ? { ...SOMETHING, definitions } : NOTHING
    },
  }
}

/** Both lists are in the order of the text, so one pass over them is enough. */
function withEnclosing(places: readonly Omit<Use, 'within'>[], definitions: readonly Definition[]): Use[] {
  const open: Definition[] = []
  let next = 0
  return places.map((place) => {
    for (let begun = definitions[next]; begun && begun.start <= place.at; begun = definitions[++next])
      if (begun.kind !== 'member') open.push(begun)
    while ((open.at(-1)?.end ?? Infinity) <= place.at) open.pop()
    return { ...place, within: open.at(-1) }
  })
}

function withLines(text: string, offsets: readonly number[]): { at: number; line: number }[] {
  let [line, counted] = [1, 0]
  return offsets.map((at) => {
    line += countLineBreaks(text, counted, at)
    counted = at
    return { at, line }
  })
}
