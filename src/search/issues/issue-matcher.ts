import { memoize } from '../../core/memoize.js'
import { escapeRegExp, foldText } from '../../core/text.js'
import type { Issue } from '../../sources/forge.js'

/** Digits, and the letters of scripts that put blanks between words. */
const SPACED = '[\\p{Ll}\\p{Nd}]'
const SPACED_START = new RegExp(`^${SPACED}`, 'u')
const WORD_CHARACTERS = /[\p{L}\p{M}\p{N}]+/gu
/** A redacted secret is a run of NULs, and no phrase may reach across one. */
const BETWEEN_WORDS = '[^\\p{L}\\p{M}\\p{N}\\0]*'

/** Matches queries against what the caller may see of an issue. */
export class IssueMatcher {
  readonly #searchable: (raw: string) => string
  readonly #comments: (issue: Issue) => Promise<string>
  readonly #ownText = memoize(
    ({ title, body }: Issue) => this.#visibleText([title, body]),
    ({ id }) => id,
  )
  readonly #matcher = memoize(allWordsOf)

  constructor(commentsOn: (issue: Issue) => Promise<string[]>, searchable: (raw: string) => string) {
    this.#searchable = searchable
    this.#comments = memoize(
      async (issue: Issue) => this.#visibleText(await commentsOn(issue)),
      ({ id }) => id,
    )
  }

  /** Whether the title and the body contain the words. This makes no request. */
  matches(issue: Issue, query: string): boolean {
    return query.replace(/^#/, '') === String(issue.number) || this.#matcher(query)(this.#ownText(issue))
  }

  /** Whether the issue or its comments contain the words. It is used to verify a hit of the forge's search. */
  async matchesWithComments(issue: Issue, query: string): Promise<boolean> {
    if (this.matches(issue, query)) return true
    const visible = `${this.#ownText(issue)}\0${await this.#comments(issue)}`
    return this.#matcher(query)(visible) || phraseOf(query).test(visible)
  }

  #visibleText(texts: readonly string[]): string {
    return texts.map((text) => foldText(this.#searchable(text))).join('\0')
  }
}

/** Each word has to start a word of the text, where the script shows where words start. A number has to be whole. */
function allWordsOf(query: string): (visible: string) => boolean {
  const patterns = (foldText(query).match(/[^\s"]+/g) ?? []).map((word) => {
    const before = SPACED_START.test(word) ? `(?<!${SPACED})` : ''
    const after = /\d$/.test(word) ? '(?!\\d)' : ''
    return new RegExp(before + escapeRegExp(word) + after, 'u')
  })
  return (visible) => patterns.length > 0 && patterns.every((pattern) => pattern.test(visible))
}

/** Matches as Gitea's indexers do: the words in a row, with any separators, even inside longer words. */
function phraseOf(query: string): RegExp {
  return new RegExp(foldText(query).match(WORD_CHARACTERS)?.join(BETWEEN_WORDS) ?? '(?!)', 'u')
}
