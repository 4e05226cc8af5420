import type { Span } from '../../core/redacted-text.js'
import { ENTRY, PUBLIC_ENTRY, secretAt } from './entries.js'
import { isAboutSecret, type SecretName } from './names.js'
import { endOf, matchFrom } from './patterns.js'

const LIKELY_SECRET: SecretName = { kind: 'secret', certainty: 'likely' }
const SECTION =
  /^(?:(?<indent>[ \t]{0,40})\{?"?(?:\w{0,40}(?:passwords|(?:api|security)_?keys\w{0,12})|git(?:hub|lab)-(?:oauth|token)|secrets|chpasswd|credentials)"?: ?\{?|\[(?:admins|users|passwords|secrets)\])[ \t]*$/gim
const NEXT_LINE = /[\r\n]+([^\r\n]+)/y

/** In settings, the entries of a section such as `passwords:` or `[admins]`, whose own names are those of users or uses. */
export function findInSections(text: string): Span[] {
  const spans: Span[] = []
  let position = 0
  for (let heading = matchFrom(SECTION, text, 0); heading; heading = matchFrom(SECTION, text, position)) {
    const { indent: outer } = heading.groups ?? {}
    position = endOf(heading)
    for (let next = matchFrom(NEXT_LINE, text, position); next; next = matchFrom(NEXT_LINE, text, position)) {
      const line = { start: endOf(next) - (next[1] ?? '').length, text: next[1] ?? '' }
      const [lead = '', { length: indent } = '', name] = ENTRY.exec(line.text) ?? []
      if (outer === undefined ? line.text.startsWith('[') : indent <= outer.length) break
      position = endOf(next)
      const [user] = /^\s*(?:- )?[a-z][\w.-]{0,31}:(?=[^\s/])/.exec(line.text) ?? []
      if (user || (name && !PUBLIC_ENTRY.test(name) && !isAboutSecret(name)))
        spans.push(...secretAt(line, (user ?? lead).length, LIKELY_SECRET))
    }
  }
  return spans
}
