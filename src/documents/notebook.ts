import { z } from 'zod'
import type { Extraction } from './extraction.js'

const lines = z.union([z.string(), z.array(z.string()).transform((all) => all.join(''))])
const output = z.looseObject({
  output_type: z.string(),
  text: lines.optional(),
  data: z.record(z.string(), z.unknown()).optional(),
  ename: z.string().optional(),
  evalue: z.string().optional(),
  traceback: z.array(z.string()).optional(),
})
// Format 3 says `input` for the source of code, and keeps cells in worksheets.
const cell = z.object({
  cell_type: z.string(),
  source: lines.optional(),
  input: lines.optional(),
  outputs: z.array(output).default([]),
})
const cells = z.object({ cells: z.array(cell) }).transform((found) => found.cells)
const notebook = z.union([cells, z.object({ worksheets: z.array(cells) }).transform((all) => all.worksheets.flat())])

const EMBEDDED = /(data:[\w/+.-]{1,100};base64,)[A-Za-z0-9+/=]{200,}/g
const NOT_DATA = ['output_type', 'metadata', 'prompt_number', 'execution_count']

export function notebookText(bytes: Uint8Array): Extraction {
  const found = notebook.safeParse(parseJson(bytes)).data
  if (!found) return { whyNot: 'it is damaged, or not a Jupyter notebook' }
  const parts = found.flatMap(({ cell_type, source, input, outputs }, index) => [
    `[Cell ${index + 1}: ${cell_type}]\n${source ?? input ?? ''}`.trimEnd(),
    ...outputs.map((each) => describeOutput(each).trimEnd()),
  ])
  return { text: `${parts.join('\n\n').replace(/\r\n?/g, '\n').replace(EMBEDDED, '$1[left out]') || '[No cells]'}\n` }
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes))
  } catch {
    return undefined
  }
}

function describeOutput({ text, data, ename, evalue, traceback = [], ...others }: z.output<typeof output>): string {
  if (ename !== undefined) return `[Error]\n${traceback.join('\n') || `${ename}: ${evalue}`}`
  const kinds = Object.keys(data ?? others).filter((kind) => !NOT_DATA.includes(kind) && kind !== 'name')
  // The plain form of Markdown or JSON is only the name of its class.
  const shown = ['text/markdown', 'application/json', 'text/plain'].find((kind) => kinds.includes(kind))
  const value = shown && data?.[shown]
  const body = text ?? (shown === 'application/json' ? JSON.stringify(value) : lines.safeParse(value).data) ?? ''
  const leftOut = kinds.filter((kind) => ![shown, 'text/plain', 'stream'].includes(kind))
  return `[Output${leftOut.length > 0 ? `; not shown: ${leftOut.join(', ')}` : ''}]\n${body}`
}
