import { plural } from '../core/text.js'
import type { Document, Results } from '../tools/output.js'
import type { Block, Rendered } from './render.js'
import { textOf } from './render.js'

export type ToolResult = { content: Block[]; structuredContent?: Record<string, unknown>; isError: boolean }

/** Some clients read only the object and others only the text, so both are sent, with half the budget each. */
export function halfOf(budget: number): number {
  return Math.floor(budget / 2)
}

function structured(value: Record<string, unknown>): ToolResult {
  return { content: [{ type: 'text', text: JSON.stringify(value) }], structuredContent: value, isError: false }
}

/** `incomplete` is set only if something was not covered. A text block repeats it for clients that ignore it. */
export function renderResults(
  { results, warnings }: Results,
  budget: number,
  redact: (raw: string) => string,
): ToolResult {
  const kept = results.map(({ id, title, url }) => ({ id: redact(id), title: redact(title), url: redact(url) }))
  const redactedWarnings = warnings.map((warning) => redact(warning))
  for (; ; kept.pop()) {
    const cut = results.length - kept.length
    const sentences =
      cut > 0 ? [...redactedWarnings, `There was no room for ${plural(cut, 'more result')}.`] : redactedWarnings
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
    // A file's text is sent without its heading, so that its lines keep their numbers.
    text: isFile ? body : textOf(rendered),
    url: redact(url),
    ...(remarks && { metadata: { remarks } }),
  })
}
