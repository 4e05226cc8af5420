import type { Span } from '../../core/redacted-text.js'
import { ENTRY, type Line, linesOf, PUBLIC_ENTRY, SECRET, secretAt } from './entries.js'
import { isSecretValue } from './values.js'

const IS_KUBERNETES_SECRET = /kind"?: ?["']?[Ss]ecret\b(?<=(?:^|[\n{,])[ \t]{0,40}"?kind.{7,11})/
const DATA_SECTION = /^([ \t]*)"?(?:data|stringData)"?: ?\{?[ \t]*(?:#.*)?$/
const INLINE_DATA = /\b(?:data|stringData)"?: ?\{(?!\{)([^{}]{4,8192})\}/d
const INLINE_ENTRY = /([\w.-]{1,253})["']?: ?(?:"([^"]*)"|'([^']*)'|([^\s,]+))/dg

/** The values under `data` and `stringData`, in each YAML or JSON document of the kind `Secret`. */
export function findKubernetesSecrets(text: string): Span[] {
  if (!IS_KUBERNETES_SECRET.test(text)) return []
  const spans: Span[] = []
  let offset = 0
  for (const document of text.split(/^(?=---|[ \t]{0,40}- apiVersion:)/m)) {
    let [sectionIndent, entryIndent, entryName] = [-1, Infinity, '']
    for (const line of IS_KUBERNETES_SECRET.test(document) ? linesOf(document, offset) : []) {
      const [lead = '', { length: indent } = '', name] = ENTRY.exec(line.text) ?? []
      spans.push(...inlineEntries(line))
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

/** `data: {name: value}` on one line. */
function inlineEntries(line: Line): Span[] {
  const [from = 0, to = 0] = INLINE_DATA.exec(line.text)?.indices?.[1] ?? []
  return [...line.text.slice(from, to).matchAll(INLINE_ENTRY)].flatMap((entry) => {
    const [start = 0, end = 0] = entry.indices?.findLast(Boolean)?.map((at) => line.start + from + at) ?? []
    const isSecret =
      !PUBLIC_ENTRY.test(entry[1] ?? '') && isSecretValue(entry.findLast(Boolean) ?? '', SECRET, 'secrets')
    return isSecret && end > start ? [{ start, end, kind: SECRET.kind }] : []
  })
}
