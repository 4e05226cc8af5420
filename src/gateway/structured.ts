import { plural } from '../core/text.js'
import type { CallScreen } from '../redaction/redactor.js'
import type { Document, Results } from '../tools/output.js'
import type { Block } from './render.js'

export type ToolResult = { content: Block[]; structuredContent?: Record<string, unknown>; isError: boolean }

/** Some clients read only the object and others only the text, so it goes out twice, and each gets half the budget. */
export function halfOf(budget: number): number {
  return Math.floor(budget / 2)
}

function structured(value: Record<string, unknown>): ToolResult {
  return { content: [{ type: 'text', text: JSON.stringify(value) }], structuredContent: value, isError: false }
}

/** `incomplete` is there only if something was not covered. It is also a text block, for clients that know only `results`. */
export function renderResults({ results, gaps }: Results, budget: number, screen: CallScreen): ToolResult {
  const kept = results.map(({ id, title, url }) => ({
    id: screen.text(id),
    title: screen.text(title),
    url: screen.text(url),
  }))
  const screenedGaps = gaps.map((gap) => screen.text(gap))
  for (; ; kept.pop()) {
    const cut = results.length - kept.length
    const sentences = cut > 0 ? [...screenedGaps, `There was no room for ${plural(cut, 'more result')}.`] : screenedGaps
    const incomplete = sentences.join(' ')
    const value = { results: kept, ...(incomplete && { incomplete }) }
    const remark = incomplete && `The search is incomplete. ${incomplete}`
    if (kept.length > 1 && JSON.stringify(value).length > halfOf(budget - remark.length)) continue
    const result = structured(value)
    return remark ? { ...result, content: [...result.content, { type: 'text', text: remark }] } : result
  }
}

/** `blocks` is what the document's tool gave. */
export function renderDocument({ id, title, url }: Document, blocks: readonly Block[], screen: CallScreen): ToolResult {
  const [first = '', remarks] = blocks.flatMap((block) => (block.type === 'text' ? block.text : []))
  // A file's text stands alone, so that its lines keep their numbers.
  const [heading = '', isFile] = /^(Contents of )?[^\n]*(?:\n\n)?/.exec(first) ?? []
  return structured({
    id: screen.text(id),
    title: title === undefined ? heading.trim().replace(/:$/, '') : screen.text(title),
    text: isFile ? first.slice(heading.length) : first,
    url: screen.text(url),
    ...(remarks && { metadata: { remarks } }),
  })
}
