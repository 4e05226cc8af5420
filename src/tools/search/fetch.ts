import { z } from 'zod'
import type { ToolContext } from '../../access/context.js'
import { documentFormatOf } from '../../core/document-formats.js'
import { fallBackTo, ValidationError } from '../../core/errors.js'
import { type Arguments, defineTool } from '../define-tool.js'
import { resolveLink } from '../links/resolve.js'
import { parseFileId, permalink } from './file-id.js'

const TEXT = { type: 'string' } as const
/** In an id, this is followed by the arguments that pick a later piece. */
const PIECE_MARK = '#piece:'
const PIECE_ARGUMENTS = ['page', 'start_line', 'start_column', 'ref', 'base', 'head']

export const fetchDocument = defineTool({
  name: 'fetch',
  toolset: 'search',
  title: 'Open a result or link',
  description:
    'Opens a result of search, or a web link to this Gitea: a file, commit, issue, pull request, CI run and more. Use it for an id or a link that you were given. It opens no other site. For a file whose path is known use get_file_contents.',
  input: { id: z.string().max(5000).describe('An id from search, or a link.') },
  output: {
    type: 'object',
    properties: {
      id: TEXT,
      title: TEXT,
      text: TEXT,
      url: TEXT,
      metadata: { type: 'object', properties: { remarks: TEXT } },
    },
    required: ['id', 'title', 'text', 'url'],
  },
  async run({ id }, context) {
    const [name = '', piece] = id.trim().split(PIECE_MARK)
    const later = Object.fromEntries([...new URLSearchParams(piece)].filter(([key]) => PIECE_ARGUMENTS.includes(key)))
    const nextId = (changes: Readonly<Record<string, unknown>>): string => {
      const set = Object.entries(changes).flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]]))
      return name + PIECE_MARK + new URLSearchParams(Object.fromEntries(set))
    }
    const document = { kind: 'document', id, nextId } as const
    const file = parseFileId(name)
    if (!file) {
      if (!/^[a-z]+:\/\//i.test(name))
        throw new ValidationError('id is neither an id from search nor a link to this Gitea.')
      const { tool, args, remarks } = await resolveLink(name, context)
      const url = await context.repositories.publicUrl(name)
      return {
        ...document,
        url,
        tool,
        remarks,
        args: { ...args, ...(tool === 'get_file_contents' && (await asText(args ?? {}, context))), ...later },
      }
    }
    const { info } = await context.repositories.open(file)
    const title = `${info.fullName}/${file.filepath}`
    const url = await context.repositories.publicUrl(permalink(info, file.ref, file.filepath))
    const tool = 'get_file_contents'
    return {
      ...document,
      title,
      url,
      tool,
      args: { ...file, ...(await asText({ ...file }, context)), ...later },
      toolset: 'search',
    }
  },
})

/** A link's line is one of the file itself. A notebook that is damaged is searched as it is, and so opened that way. */
async function asText(args: Arguments, { repositories }: ToolContext): Promise<{ as_text?: true }> {
  const { owner, repo, ref, filepath, start_line } = args as Partial<Record<string, string>>
  const format = documentFormatOf(filepath ?? '')
  if (!owner || !repo || !filepath || !format || start_line !== undefined) return {}
  if (format !== 'notebook') return { as_text: true }
  const tree = await (await repositories.open({ owner, repo })).requireTree(ref)
  return tree.read(filepath, { asText: true }).then(() => ({ as_text: true }), fallBackTo({}, ValidationError))
}
