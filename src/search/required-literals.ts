import { foldedBytes, trigramTokens } from './trigrams.js'

/** The literal text that a line must hold, in any letter case, if it is to match. An empty `all` requires nothing. */
export type RequiredLiterals =
  string | { readonly all: readonly RequiredLiterals[] } | { readonly any: readonly RequiredLiterals[] }

/** Each trigram costs a look-up, so a long text skips some. */
const MAX_TRIGRAMS_PER_TEXT = 64
const NOTHING: RequiredLiterals = { all: [] }

/**
 * Turns the literals into an FTS5 query. `pick` may leave out some of a literal's trigrams. Returns `undefined` if the
 * index can rule nothing out.
 */
export function trigramQuery(
  required: RequiredLiterals,
  pick: (tokens: readonly string[]) => readonly string[] = (tokens) => tokens,
): string | undefined {
  if (typeof required === 'string') {
    const all = pick(trigramTokens(foldedBytes(required)).split(' ').filter(Boolean))
    const step = Math.ceil(all.length / MAX_TRIGRAMS_PER_TEXT)
    return join(
      'AND',
      all.filter((_, index) => index % step === 0).map((token) => `"${token}"`),
    )
  }
  if ('all' in required)
    return join(
      'AND',
      required.all.flatMap((part) => trigramQuery(part, pick) ?? []),
    )
  const choices = required.any.map((choice) => trigramQuery(choice, pick))
  return choices.includes(undefined) ? undefined : join('OR', choices as string[])
}

/** The longest text that every match holds; empty if there is none. */
export function longestLiteral(required: RequiredLiterals): string {
  if (typeof required === 'string') return required
  const parts = 'all' in required ? required.all : required.any.length === 1 ? required.any : []
  return parts.map(longestLiteral).sort((a, b) => b.length - a.length)[0] ?? ''
}

function join(operator: string, parts: readonly string[]): string | undefined {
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

/** Finds the literal text that a valid RE2 pattern cannot match without. When in doubt, it requires nothing. */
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
