import { z } from 'zod'
import { MAX_SOURCE_CHARS } from '../../access/diagrams.js'
import { defineTool } from '../define-tool.js'

export const renderMermaid = defineTool({
  name: 'render_mermaid',
  toolset: 'diagrams',
  title: 'Draw a diagram',
  description:
    'Draws a Mermaid diagram as a PNG. Where a local project is served, also saves it there. Use it to show a structure or a flow, as in {"mermaid":"flowchart LR; api --> db"}. It reads no code: read that first with get_file_contents or read_file.',
  saves: true,
  input: {
    mermaid: z.string().max(MAX_SOURCE_CHARS).describe('Text of the diagram.'),
    title: z.string().optional().describe('Name of the saved file.'),
  },
  async run({ mermaid, title = '' }, { diagrams }) {
    const { png: bytes, warnings } = await diagrams.render(mermaid)
    const saved = await diagrams.save(bytes, title)
    return { kind: 'picture', bytes, remarks: [...warnings, ...(saved ? [saved] : [])] }
  },
})
