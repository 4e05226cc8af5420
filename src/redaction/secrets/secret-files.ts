import type { Span } from '../../core/redacted-text.js'
import { ENTRY, linesOf, PUBLIC_ENTRY, secretAt } from './entries.js'

/** Longer files with such a name are lists of words, or documents. */
const MAX_BARE_LINES = 20

/** In a file that is named for secrets: the values at its top level, and lines that are nothing but a value. */
export function findInSecretsFile(text: string): Span[] {
  // A manifest, a workflow or a playbook may have such a name too.
  if (/^(?:apiVersion|jobs|openapi|- \w+):/m.test(text)) return []
  const lines = [...linesOf(text, 0)].filter((line) => !/^\s*(?:[#;{}-]|\[[^\]]*\]$|$)/.test(line.text))
  const topIndent = text.trimStart().startsWith('{') ? (/^\s*/.exec(lines[0]?.text ?? '')?.[0].length ?? 0) : 0
  return lines.flatMap((line) => {
    const [lead = '', { length: indent } = '', name] = ENTRY.exec(line.text) ?? []
    if (name) return indent > topIndent || PUBLIC_ENTRY.test(name) ? [] : secretAt(line, lead.length)
    if (lines.length > MAX_BARE_LINES || /^(?:ssh|ecdsa)-|^[\w-]+:[x*!]?:/.test(line.text)) return []
    // `user:password`, `[host]:587 user:password` and `"user" "password"`
    const [user = ''] = /^(?:\S{1,100}\s+)?[\w.@-]{1,64}:|^"[^"]{1,64}"\s+(?:\S{1,64}\s+)?(?=")/.exec(line.text) ?? []
    return user || lines.length === 1 || !line.text.includes(' ') ? secretAt(line, user.length) : []
  })
}
