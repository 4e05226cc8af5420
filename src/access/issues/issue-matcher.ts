import { foldText } from '../../core/text.js'
import type { CallScreen } from '../../redaction/redactor.js'
import { screenQuietly, searchable } from '../../redaction/searchable.js'
import type { Issue } from '../../sources/forge.js'

/** Letters of the scripts that put blanks around a word and little else, and digits. */
const SPACED = '[\\p{Ll}\\p{Nd}]'
const SPACED_START = new RegExp(`^${SPACED}`, 'u')
const WORD_CHARACTERS = /[\p{L}\p{M}\p{N}]+/gu
/** A mark is made of NULs, and no phrase reaches across one. */
const BETWEEN_WORDS = '[^\\p{L}\\p{M}\\p{N}\\0]*'

/** Matches queries against what the caller may see of an issue. */
export class IssueText {
  readonly #talkOn: (issue: Issue) => Promise<string[]>
  readonly #screen: CallScreen
  readonly #talks = new Map<number, Promise<string>>()
  readonly #own = new Map<number, string>()
  readonly #matchers = new Map<string, (shown: string) => boolean>()

  constructor(talkOn: (issue: Issue) => Promise<string[]>, screen: CallScreen) {
    this.#talkOn = talkOn
    this.#screen = screen
  }

  /** Whether the title and the text hold the words. It asks the forge nothing. */
  holds(issue: Issue, query: string): boolean {
    return query.replace(/^#/, '') === String(issue.number) || this.#matcher(query)(this.#ownText(issue))
  }

  /** Likewise with the comments, for a hit of the forge's. */
  async confirms(issue: Issue, query: string): Promise<boolean> {
    if (this.holds(issue, query)) return true
    const talk = this.#talks.get(issue.id) ?? this.#talkOn(issue).then((texts) => this.#shown(texts))
    this.#talks.set(issue.id, talk)
    const shown = `${this.#ownText(issue)}\0${await talk}`
    return this.#matcher(query)(shown) || phraseOf(query).test(shown)
  }

  #ownText({ id, title, body }: Issue): string {
    const shown = this.#own.get(id) ?? this.#shown([title, body])
    this.#own.set(id, shown)
    return shown
  }

  #shown(texts: readonly string[]): string {
    return texts.map((text) => foldText(searchable(screenQuietly(text, this.#screen)))).join('\0')
  }

  #matcher(query: string): (shown: string) => boolean {
    const matcher = this.#matchers.get(query) ?? allWordsOf(query)
    this.#matchers.set(query, matcher)
    return matcher
  }
}

/** Each word has to start a word of the text, where the script shows where words start. A number has to be whole. */
function allWordsOf(query: string): (shown: string) => boolean {
  const patterns = (foldText(query).match(/[^\s"]+/g) ?? []).map((word) => {
    const literal = word.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
    return new RegExp(
      `${SPACED_START.test(word) ? `(?<!${SPACED})` : ''}${literal}${/\d$/.test(word) ? '(?!\\d)' : ''}`,
      'u',
    )
  })
  return (shown) => patterns.length > 0 && patterns.every((pattern) => pattern.test(shown))
}

/** As Gitea's indexers match: the words in a row, whatever stands between them, also inside longer words. */
function phraseOf(query: string): RegExp {
  return new RegExp(foldText(query).match(WORD_CHARACTERS)?.join(BETWEEN_WORDS) ?? '(?!)', 'u')
}
