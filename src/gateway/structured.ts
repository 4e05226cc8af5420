import { plural } from '../core/text.js'
import type { Document, Results } from '../tools/output.js'
import type { Block, Rendered } from './render.js'
import { textOf } from './render.js'

export type ToolResult = { content: Block[]; structuredContent?: Record<string, unknown>; isError: boolean }

/** Some clients read only the object and others only the text, so it goes out twice, and each gets half the budget. */
export function halfOf(budget: number): number {
  return Math.floor(budget / 2)
}

function structured(value: Record<string, unknown>): ToolResult {
  return { content: [{ type: 'text', text: JSON.stringify(value) }], structuredContent: value, isError: false }
}

/** `incomplete` is there only if something was not covered. It is also a text block, for clients that know only `results`. */
export function renderResults({ results, gaps }: Results, budget: number, redact: (raw: string) => string): ToolResult {
  const kept = results.map(({ id, title, url }) => ({ id: redact(id), title: redact(title), url: redact(url) }))
  const redactedGaps = gaps.map((gap) => redact(gap))
  for (; ; kept.pop()) {
    const cut = results.length - kept.length
    const sentences = cut > 0 ? [...redactedGaps, `There was no room for ${plural(cut, 'more result')}.`] : redactedGaps
    const incomplete = sentences.join(' ')
    const value = { results: kept, ...(incomplete && { incomplete }) }
    const remark = incomplete && `The search is incomplete. ${incomplete}`
    if (kept.length > 1 && JSON.stringify(value).length > halfOf(budget - remark.length)) continue
    const result = structured(value)
    return remark ? { ...result, content: [...result.content, { type: 'text', text: remark }] } : result
  }
}

/** `rendered` is what the document's tool gave. */
export function renderDocument(
  { id, title, url }: Document,
  rendered: Rendered,
  isFile: boolean,
  redact: (raw: string) => string,
): ToolResult {
  const { heading, body = '', remarks } = rendered
  const [firstLine = ''] = (heading || body).split('\n', 1)
  return structured({
    id: redact(id),
    title: title === undefined ? firstLine.trim().replace(/:$/, '') : redact(title),
    // A file's text stands without its heading, so that its lines keep their numbers.
    text: isFile ? body : textOf(rendered),
    url: redact(url),
    ...(remarks && { metadata: { remarks } }),
  })
}
