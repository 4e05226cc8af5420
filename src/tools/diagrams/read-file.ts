import { z } from 'zod'
import { showControls } from '../../core/text.js'
import { ref } from '../arguments.js'
import { remarksOn } from '../code/get-file-contents.js'
import { defineTool } from '../define-tool.js'
import { repo_url, source } from './arguments.js'

/** All that lies before a piece is read and masked with it. */
const MAX_OFFSET = 4_000_000

export const readFile = defineTool({
  name: 'read_file',
  toolset: 'diagrams',
  title: 'Read a project file',
  description: 'Gives the text of a file in the local project, or in a GitHub or Gitea repository.',
  input: {
    source,
    path: z.string().describe('File path, from list_files.'),
    repo_url,
    ref,
    max_chars: z.int().min(1).optional().describe("Where to cut the text. Default: the server's limit."),
    offset: z.int().min(0).max(MAX_OFFSET).optional().describe('Characters to skip.'),
  },
  async run(args, { files }) {
    const tree = await files.open(args)
    const { offset = 0 } = args
    const { content, cutAt } = await tree.read(args.path, args.max_chars, offset)
    const common = { revision: tree.revision, remarks: remarksOn(content) }
    if (content.kind === 'binary')
      return { ...common, kind: 'binary', heading: `Contents of ${showControls(args.path)}:`, bytes: content.bytes }
    const piece = { ...common, kind: 'statement', text: content.text } as const
    if (cutAt === undefined) return offset > 0 ? { ...piece, shown: `characters ${offset + 1} to the end` } : piece
    const shown = `characters ${offset + 1}-${cutAt}`
    if (cutAt > MAX_OFFSET) return { ...piece, shown: `${shown}; the file goes on, but no more of it can be read` }
    return { ...piece, shown, next: { offset: cutAt } }
  },
})
