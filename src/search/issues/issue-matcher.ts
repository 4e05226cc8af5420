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
    ({ title, body }: Issue) => this.#shown([title, body]),
    ({ id }) => id,
  )
  readonly #matcher = memoize(allWordsOf)

  constructor(commentsOn: (issue: Issue) => Promise<string[]>, searchable: (raw: string) => string) {
    this.#searchable = searchable
    this.#comments = memoize(
      async (issue: Issue) => this.#shown(await commentsOn(issue)),
      ({ id }) => id,
    )
  }

  /** Whether the title and the text hold the words. It asks the forge nothing. */
  holds(issue: Issue, query: string): boolean {
    return query.replace(/^#/, '') === String(issue.number) || this.#matcher(query)(this.#ownText(issue))
  }

  /** Whether the issue or its comments hold the words. It checks a hit of the forge's own search. */
  async confirms(issue: Issue, query: string): Promise<boolean> {
    if (this.holds(issue, query)) return true
    const shown = `${this.#ownText(issue)}\0${await this.#comments(issue)}`
    return this.#matcher(query)(shown) || phraseOf(query).test(shown)
  }

  #shown(texts: readonly string[]): string {
    return texts.map((text) => foldText(this.#searchable(text))).join('\0')
  }
}

/** Each word has to start a word of the text, where the script shows where words start. A number has to be whole. */
function allWordsOf(query: string): (shown: string) => boolean {
  const patterns = (foldText(query).match(/[^\s"]+/g) ?? []).map((word) => {
    return new RegExp(
      `${SPACED_START.test(word) ? `(?<!${SPACED})` : ''}${escapeRegExp(word)}${/\d$/.test(word) ? '(?!\\d)' : ''}`,
      'u',
    )
  })
  return (shown) => patterns.length > 0 && patterns.every((pattern) => pattern.test(shown))
}

/** As Gitea's indexers match: the words in a row, whatever stands between them, also inside longer words. */
function phraseOf(query: string): RegExp {
  return new RegExp(foldText(query).match(WORD_CHARACTERS)?.join(BETWEEN_WORDS) ?? '(?!)', 'u')
}
