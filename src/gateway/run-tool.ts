import type { ToolContext } from '../access/context.js'
import { isGuardedFile } from '../access/files.js'
import { isGuardedText } from '../access/guarded-text.js'
import type { Disclosure, Trace } from '../core/call.js'
import { plural } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import { requireToolset } from '../policy/guards.js'
import type { Arguments, Tool } from '../tools/define-tool.js'
import type { Document, Output, Results } from '../tools/output.js'
import { coerceArguments, parseArguments } from './arguments.js'
import type { Catalogue, CatalogueEntry } from './catalogue.js'
import type { Block, Rendered, RenderOptions } from './render.js'
import { redactAndRecord, render, textOf, toBlocks } from './render.js'

export interface RunOptions extends Pick<RenderOptions, 'budget' | 'supportsImages' | 'continues'> {
  readonly catalogue: Catalogue
  readonly policy: Policy
  readonly context: ToolContext
}

export type ToolResult = { content: Block[]; structuredContent?: Record<string, unknown>; isError: boolean }

/** Redacts a text that will be sent, and records what was redacted. */
type Redact = (raw: string) => string

/** The middle of the pipeline: parse the arguments, run the tool, redact, and cut to the budget. */
export async function runTool(
  { tool, published }: CatalogueEntry,
  given: Arguments,
  options: RunOptions,
): Promise<ToolResult> {
  const { redactor, call } = options.policy
  const redact = (raw: string): string => redactAndRecord(raw, { redactor, trace: call.trace })
  const args = parseArguments(tool, published.inputSchema, given)
  const output = await tool.run(args, options.context)
  if (output.kind === 'document') return openDocument(output, tool.name, options, redact)
  if (output.kind === 'results') {
    const result = await renderResults(output, options.budget, redact, call.trace)
    const remarks = [...call.trace.remarks].map((text) => ({ type: 'text', text: redact(text) }) as const)
    return { ...result, content: [...result.content, ...remarks] }
  }
  const rendered = await renderOutput(tool, args, output, options, (changes) => [tool.name, { ...args, ...changes }])
  return { content: toBlocks(rendered), isError: false }
}

/** Runs the tool that a document names, and gives its output in the document's shape. */
async function openDocument(
  document: Document,
  opener: string,
  options: RunOptions,
  redact: Redact,
): Promise<ToolResult> {
  const { tool, published } = options.catalogue.getIncludingDisabled(document.tool)
  requireToolset(options.policy, document.toolset ?? tool.toolset)
  for (const remark of document.remarks ?? []) options.policy.call.trace.remarks.add(remark)
  const args = parseArguments(tool, published.inputSchema, coerceArguments(document.args, published.inputSchema))
  const output = await tool.run(args, options.context)
  if (output.kind === 'document' || output.kind === 'results')
    throw new Error(`${tool.name} cannot be opened as a document`)
  // The id stands in the result three times: as id, as url, and in the closing line.
  const inner = { ...options, budget: halfOf(options.budget) - 3 * document.url.length, supportsImages: false }
  const nextCall: RenderOptions['nextCall'] = (changes) => [opener, { id: document.nextId(changes) }]
  const rendered = await renderOutput(tool, args, output, inner, nextCall)
  return renderDocument(document, rendered, output.kind === 'file', redact)
}

function renderOutput(
  { name }: Tool,
  args: Arguments,
  output: Output,
  { policy, budget, supportsImages, continues }: RunOptions,
  nextCall: RenderOptions['nextCall'],
): Promise<Rendered> {
  // The types already rule this out, but a cast could get past them.
  if (output.kind === 'file' && !isGuardedFile(output.file))
    throw new TypeError(`${name} returned a file that was not read through the guards`)
  return render(output, {
    args,
    budget,
    supportsImages,
    nextCall,
    trace: policy.call.trace,
    redactor: policy.redactor,
    continues: (call, page, digests) => continues?.(`${name} ${budget} ${call}`, page, digests),
  })
}

/** Some clients read only the object and others only the text, so both are sent, with half the budget each. */
function halfOf(budget: number): number {
  return Math.floor(budget / 2)
}

function structured(value: Record<string, unknown>): ToolResult {
  return { content: [{ type: 'text', text: JSON.stringify(value) }], structuredContent: value, isError: false }
}

/** `incomplete` is set only if something was not covered. A text block repeats it for clients that ignore it. */
async function renderResults(
  { results, warnings }: Results,
  budget: number,
  redact: Redact,
  trace: Trace,
): Promise<ToolResult> {
  const kept: Record<string, string>[] = []
  const disclosures: Disclosure[] = []
  for (const { id, title, url, text } of results) {
    const [result, disclosure] = await trace.capture(async () => {
      const lines = text()
      return {
        id: redact(id),
        title: redact(title),
        url: redact(url),
        text: isGuardedText(lines) ? lines.toString() : redact(lines),
      }
    })
    kept.push(result)
    disclosures.push(disclosure)
  }
  const redactedWarnings = warnings.map((warning) => redact(warning))
  for (; ; kept.pop()) {
    const cut = results.length - kept.length
    const sentences =
      cut > 0 ? [...redactedWarnings, `There was no room for ${plural(cut, 'more result')}.`] : redactedWarnings
    const incomplete = sentences.join(' ')
    const value = { results: kept, ...(incomplete && { incomplete }) }
    const remark = incomplete && `The search is incomplete. ${incomplete}`
    if (kept.length > 1 && JSON.stringify(value).length > halfOf(budget - remark.length)) continue
    for (const disclosure of disclosures.slice(0, kept.length)) trace.merge(disclosure)
    const result = structured(value)
    return remark ? { ...result, content: [...result.content, { type: 'text', text: remark }] } : result
  }
}

/** `rendered` is what the document's tool gave. */
function renderDocument({ id, title, url }: Document, rendered: Rendered, isFile: boolean, redact: Redact): ToolResult {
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
