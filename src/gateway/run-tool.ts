import type { Policy } from '../policy/guards.js'
import { requireToolset } from '../policy/toolsets.js'
import type { Screen } from '../redaction/redactor.js'
import type { Arguments, ToolContext } from '../tools/define-tool.js'
import type { Document } from '../tools/output.js'
import { parseArguments, tidyArguments } from './arguments.js'
import type { Catalogue, Offer } from './catalogue.js'
import { type Rendering, render } from './render.js'
import { screenOutput } from './screen-output.js'
import { halfOf, renderDocument, renderResults, type ToolResult } from './structured.js'

export interface Run extends Pick<Rendering, 'budget' | 'showsImages' | 'continues'> {
  readonly catalogue: Catalogue
  readonly policy: Policy
  readonly context: ToolContext
  readonly screen: Screen
}

/** The middle of the pipeline: parse the arguments, run the tool, mask, and cut to the budget. */
export async function runTool(
  { tool, published }: Offer,
  tidy: Arguments,
  run: Run,
  nextCall?: Rendering['nextCall'],
): Promise<ToolResult> {
  const { policy, budget, showsImages } = run
  const args = parseArguments(tool, published.inputSchema, tidy)
  const output = await tool.run(args, run.context)
  if (output.kind === 'results') {
    const result = renderResults(output, budget, policy.screen)
    const remarks = [...policy.call.trace.remarks].map(
      (text) => ({ type: 'text', text: policy.screen.text(text) }) as const,
    )
    return { ...result, content: [...result.content, ...remarks] }
  }
  if (output.kind === 'document') return openDocument(output, tool.name, run)
  const content = await render(screenOutput(output, policy.screen), {
    args,
    budget,
    showsImages,
    trace: policy.call.trace,
    continues: (call, page, digests) => run.continues?.(`${tool.name} ${budget} ${call}`, page, digests),
    screen: (text) => run.screen.text(text).text,
    nextCall: nextCall ?? ((changes) => [tool.name, { ...args, ...changes }]),
  })
  return { content, isError: false }
}

async function openDocument(document: Document, opener: string, run: Run): Promise<ToolResult> {
  const offer = run.catalogue.any(document.tool)
  requireToolset(run.policy, document.toolset ?? offer.tool.toolset)
  const args = tidyArguments(document.args, offer.published.inputSchema)
  for (const remark of document.remarks ?? []) run.policy.call.trace.remarks.add(remark)
  // The closing line repeats the id.
  const inner = { ...run, budget: halfOf(run.budget) - 3 * document.url.length, showsImages: false }
  const { content } = await runTool(offer, args, inner, (changes) => [opener, { id: document.nextId(changes) }])
  return renderDocument(document, content, run.policy.screen)
}
