import { z } from 'zod'
import { showControls } from '../../core/text.js'
import { glob, page, ref } from '../arguments.js'
import { defineTool } from '../define-tool.js'
import { NOT_RECURSIVE, remarkOnUnlisted } from '../listing-remarks.js'
import { repo_url, source } from './arguments.js'

const NO_MATCH =
  'No file matches. *.py looks in root alone; **/*.py with recursive on looks at any depth. Give a folder as root.'

export const listFiles = defineTool({
  name: 'list_files',
  toolset: 'diagrams',
  title: 'Find files',
  description: 'Lists file paths in the local project, or in a GitHub or Gitea repository.',
  input: {
    source,
    root: z.string().optional().describe('Folder to look in. Default: the top.'),
    glob: glob.describe('Matched from root. Default: **/*'),
    repo_url,
    ref,
    recursive: z.boolean().optional().describe('Look in subfolders. Default: true.'),
    page,
  },
  async run(args, { files }) {
    const tree = await files.open(args)
    const { root = '.', glob = '**/*', recursive = true } = args
    const { paths, unlisted } = await tree.list({ root, glob, recursive })
    const lines = paths.map(showControls)
    const remarks = [
      ...(lines.length === 0 ? [NO_MATCH] : []),
      ...(!recursive && args.glob?.includes('/') && args.glob !== '**/*' ? [NOT_RECURSIVE] : []),
      ...remarkOnUnlisted('Submodules, whose files are in other repositories', unlisted.submodule),
      ...remarkOnUnlisted('Not listed, since they cannot be read', unlisted.unreadable),
      ...remarkOnUnlisted('Not listed, since git ignores it', unlisted.ignored),
    ]
    return { kind: 'listing', heading: '', noun: 'files', lines, page: args.page, revision: tree.revision, remarks }
  },
})
