import { foldedBytes, trigramTokens } from './trigrams.js'

/** What a line must hold, in some letter case, to have a chance of matching. An empty `all` needs nothing. */
export type RequiredLiterals =
  string | { readonly all: readonly RequiredLiterals[] } | { readonly any: readonly RequiredLiterals[] }

/** Each costs a look-up, and only a long text can spare some: an identifier with half of them fits a hundred times the files. */
const MAX_TRIGRAMS_PER_TEXT = 64
const NOTHING: RequiredLiterals = { all: [] }

/** As an FTS5 query, or `undefined` where the index can rule nothing out. */
export function trigramQuery(needs: RequiredLiterals): string | undefined {
  if (typeof needs === 'string') {
    const all = trigramTokens(foldedBytes(needs)).split(' ').filter(Boolean)
    const step = Math.ceil(all.length / MAX_TRIGRAMS_PER_TEXT)
    return join(
      all.filter((_, index) => index % step === 0).map((token) => `"${token}"`),
      'AND',
    )
  }
  if ('all' in needs)
    return join(
      needs.all.flatMap((part) => trigramQuery(part) ?? []),
      'AND',
    )
  const choices = needs.any.map(trigramQuery)
  return choices.includes(undefined) ? undefined : join(choices as string[], 'OR')
}

/** The longest text that every match holds; empty if there is none. */
export function longestNeeded(needs: RequiredLiterals): string {
  if (typeof needs === 'string') return needs
  const parts = 'all' in needs ? needs.all : needs.any.length === 1 ? needs.any : []
  return parts.map(longestNeeded).sort((a, b) => b.length - a.length)[0] ?? ''
}

function join(parts: readonly string[], operator: string): string | undefined {
  return parts.length > 1 ? `(${parts.join(` ${operator} `)})` : parts[0]
}

const TOKEN = new RegExp(
  [
    String.raw`\\Q.*?(?:\\E|$)`,
    String.raw`\\[pPx]\{[^}]*\}|\\[pP].|\\x..|\\\d+|\\.`,
    String.raw`\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]])*\]`,
    String.raw`\(\?P?<[^>]*>|\(\?[a-zA-Z-]*[:)]`,
    String.raw`(?:[*+?]|\{\d+(?:,\d*)?\})\??`,
    '.',
  ].join('|'),
  'gsu',
)
/** FTS5's parser has a shallow stack. */
const MAX_DEPTH = 6

/** The literal text that a valid RE2 pattern cannot match without. Whatever it is unsure of, it does not require. */
export function requiredLiteralsOf(pattern: string): RequiredLiterals {
  const tokens = (pattern.match(TOKEN) ?? []).flatMap(unquote).filter((token) => !/^\(\?.*\)$/.test(token))
  let at = 0

  function alternatives(depth: number): RequiredLiterals {
    const any = [sequence(depth)]
    while (tokens[at++] === '|') any.push(sequence(depth))
    return depth > MAX_DEPTH ? NOTHING : { any }
  }

  function sequence(depth: number): RequiredLiterals {
    const all: RequiredLiterals[] = []
    let run = ''
    for (let token = tokens[at]; token !== undefined && token !== '|' && token !== ')'; token = tokens[at]) {
      at += 1
      const group = token.startsWith('(') ? alternatives(depth + 1) : undefined
      const repeats: string[] = []
      while (/^(?:[*+?]|\{\d)/.test(tokens[at] ?? '')) repeats.push(tokens[at++] as string)
      const isOptional = repeats.some((repeat) => /^(?:[*?]|\{0)/.test(repeat))
      const literal = group ? undefined : literalOf(token)
      if (!isOptional) run += literal ?? ''
      if (group && !isOptional) all.push(group)
      if (literal !== undefined && repeats.length === 0) continue
      all.push(run)
      run = ''
    }
    return { all: [...all, run] }
  }

  return alternatives(0)
}

/** Spells `\Q…\E` as characters that cannot be taken for operators. */
function unquote(token: string): string[] {
  if (!token.startsWith('\\Q')) return [token]
  return [...token.slice(2).replace(/\\E$/, '')].map((character) =>
    /[!-/:-@[-`{-~]/.test(character) ? `\\${character}` : character,
  )
}

function literalOf(token: string): string | undefined {
  if (/^\\[!-/:-@[-`{-~]$/.test(token)) return token.slice(1)
  return /^[^.^$\\[{}]$/su.test(token) ? token : undefined
}
