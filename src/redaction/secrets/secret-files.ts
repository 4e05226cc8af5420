// Finds values that are secrets because of where they stand, whatever their names.

import type { Span } from '../../core/redacted-text.js'
import type { SecretName } from './names.js'
import { lineEnd, quotedEnd } from './read-value.js'
import { isSecretValue } from './values.js'

const SECRET: SecretName = { kind: 'secret', certainty: 'certain' }
const IS_KUBERNETES_SECRET = /kind"?: ?["']?[Ss]ecret\b(?<=(?:^|[\n{,])[ \t]{0,40}"?kind.{7,11})/
const DATA_SECTION = /^([ \t]*)"?(?:data|stringData)"?: ?\{?[ \t]*$/
const ENTRY = /^([ \t]*)(?:["']?([\w.-]{1,253})["']?[ \t]{0,40}(?::(?=\s|"|$)|=(?!=|$))[ \t]*)?/
/** Certificates and the names of users, hosts and networks stand beside the secrets, and are none. */
const PUBLIC_ENTRY =
  /\.(?:crt|pub)$|(?:^|[_.-])(?:user(?:name)?|host(?:name)?|port|ssid|name|type|email|region|database|domain|ip|id|zone)$/i
/** Longer files with such a name are lists of words, or documents. */
const MAX_BARE_LINES = 20

interface Line {
  readonly start: number
  readonly text: string
}

/** The values under `data` and `stringData`, in each YAML or JSON document of the kind `Secret`. */
export function findKubernetesSecrets(text: string): Span[] {
  if (!IS_KUBERNETES_SECRET.test(text)) return []
  const spans: Span[] = []
  let offset = 0
  for (const document of text.split(/^(?=---|[ \t]{0,40}- apiVersion:)/m)) {
    let [sectionIndent, entryIndent, entryName] = [-1, Infinity, '']
    for (const line of IS_KUBERNETES_SECRET.test(document) ? linesOf(document, offset) : []) {
      const [lead = '', { length: indent } = '', name] = ENTRY.exec(line.text) ?? []
      if (/^(?:#|\{\{|$)/.test(line.text.slice(indent))) continue
      if (indent <= sectionIndent || sectionIndent === -1) {
        sectionIndent = DATA_SECTION.exec(line.text)?.[1]?.length ?? -1
        entryIndent = Infinity
        continue
      }
      // A line that is indented further is part of a block. That is often a whole file, whose own names then decide.
      const isEntry = indent <= entryIndent
      if (isEntry) [entryIndent, entryName] = [indent, name ?? '']
      if (!PUBLIC_ENTRY.test(entryName) && (isEntry || !name))
        spans.push(...secretAt(line, isEntry ? lead.length : indent))
    }
    offset += document.length
  }
  return spans
}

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

function secretAt({ start, text }: Line, from: number): Span[] {
  const quote = /["']/.exec(text.charAt(from))?.[0] ?? ''
  const [valueStart, valueEnd] = quote ? [from + 1, quotedEnd(text, from + 1, quote)] : [from, lineEnd(text, from)]
  const value = text.slice(valueStart, valueEnd)
  const isSecret = !/^-?\d{1,4}(?:\.\d+)*$|^[[{]/.test(value) && isSecretValue(value, SECRET, 'secrets')
  return isSecret ? [{ start: start + valueStart, end: start + valueEnd, kind: SECRET.kind }] : []
}

function* linesOf(text: string, offset: number): Generator<Line> {
  for (const { 0: line, index } of text.matchAll(/[^\r\n]+/g)) yield { start: offset + index, text: line }
}
