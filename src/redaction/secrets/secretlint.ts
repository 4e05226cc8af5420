import { rules } from '@secretlint/secretlint-rule-preset-recommend'
import type { Span } from '../../core/redacted-text.js'
import { isEncodedData } from './encoded-data.js'
import type { LongWord } from './long-words.js'
import { endOf, GLUED_ON, matchFrom, skip, startsWord } from './patterns.js'
import { isPlaceholder, looksRandom } from './randomness.js'

type Range = readonly [start: number, end: number]

/** As much of secretlint's interface as the rules below use. Its own runner is asynchronous. */
interface Rule {
  readonly meta: { readonly id: string }
  create(
    context: { createTranslator(): () => string; report(finding: { range: Range }): void },
    options: object,
  ): { file(source: { content: string; filePath: string }): void }
}

// Left out, and covered by our own rules:
// - filter-comments lets the content switch masking off.
// - gcp reads the file system, and reports the whole file.
// - aws reports a range that starts at the name and stops short of the secret's end.
// - basicauth and database-connection-string report the whole URL, and know few schemes.
// - privatekey misses keys that are encrypted, prefixed, concatenated or cut short.
// - sendgrid misses most keys that contain a hyphen, and backtracks heavily.
const DRIVEN = [
  driven('github', 'github-token', 'gh[opusr]_|github_pat_'),
  driven('slack', 'slack-token', 'xox[abopr]-|xapp-'),
  driven('openai', 'openai-key', 'sk-(?:proj-|svcacct-|admin-|\\w{20}T3Blbk)'),
  driven('anthropic', 'anthropic-key', 'sk-ant-api'),
  driven('linear', 'linear-key', 'lin_api_'),
  driven('shopify', 'shopify-token', 'shp(?:at|ca|pa|ss)_'),
  driven('npm', 'npm-token', 'npm_'),
  driven('1password', 'onepassword-token', 'ops_ey'),
]

export const SECRETLINT_KINDS: readonly string[] = DRIVEN.map(({ kind }) => kind)

const ANY_PREFIX = new RegExp(`(?:${DRIVEN.map(({ prefix }) => prefix.source).join('|')})(?=[\\w+/=-]{16})`, 'g')
/** A rule sees one unbroken run of this length at most, so its cost for each call is bounded. */
const WINDOW = 2048
/** The longest token that any of the rules accepts still fits into a window when it starts this far in. */
const STRIDE = 700

interface DrivenRule {
  readonly kind: string
  readonly prefix: RegExp
  rangesIn(content: string): Range[]
}

function driven(name: string, kind: string, prefix: string): DrivenRule {
  const rule = (rules as readonly Rule[]).find(({ meta }) => meta.id === `@secretlint/secretlint-rule-${name}`)
  if (!rule) throw new Error(`secretlint's preset has no rule for ${name}.`)
  const reported: Range[] = []
  const scanner = rule.create({ createTranslator: () => () => '', report: ({ range }) => reported.push(range) }, {})
  return {
    kind,
    prefix: new RegExp(prefix, 'y'),
    rangesIn(content): Range[] {
      // Without a file name the npm rule adds a check that reports wrong ranges.
      scanner.file({ content, filePath: 'text' })
      return reported.splice(0)
    },
  }
}

export function findWithSecretlint(text: string, words: readonly LongWord[]): Span[] {
  const spans: Span[] = []
  const scannedTo = new Map<DrivenRule, number>()
  for (const { offset, word } of words) {
    for (let hit = matchFrom(ANY_PREFIX, word, 0); hit; hit = matchFrom(ANY_PREFIX, word, endOf(hit))) {
      const at = offset + hit.index
      const rule = DRIVEN.find(({ prefix }) => matchFrom(prefix, text, at))
      if (!rule || at < (scannedTo.get(rule) ?? 0) || !startsWord(text, at)) continue
      const window = word.slice(hit.index, hit.index + WINDOW)
      scannedTo.set(rule, at + Math.min(window.length, STRIDE))
      for (const [start, end] of rule.rangesIn(window)) {
        // A rule can stop short of a token's end, as Slack's does before a part of more than 40 characters.
        const span = { start: at + start, end: at + skip(GLUED_ON, window, end), kind: rule.kind }
        if (isGenuine(window.slice(start, end)) && !isEncodedData(text, span, spans.at(-1)?.end ?? 0)) spans.push(span)
      }
    }
  }
  return spans
}

/** The rules also accept a snake_case name of the right length. */
function isGenuine(token: string): boolean {
  return /[A-Z\d]/.test(token) && !isPlaceholder(token) && (token.split('_').length <= 3 || looksRandom(token))
}
