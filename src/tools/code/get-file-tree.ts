import { z } from 'zod'
import type { Entry } from '../../access/guarded-tree.js'
import { ValidationError } from '../../core/errors.js'
import { joinPath, KIND_NAMES } from '../../core/paths.js'
import { compileListingGlob } from '../../core/selection.js'
import { showControls } from '../../core/text.js'
import { glob, page, path, ref } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { NOT_RECURSIVE, remarkOnUnlisted } from '../file-remarks.js'

export const getFileTree = defineRepositoryTool({
  name: 'get_file_tree',
  toolset: 'code',
  title: 'List files',
  description:
    'Lists the committed files and folders of a repository, one path a line; folders end in /. Use it to learn a layout or find files by name, as in {"owner":"acme","repo":"api","glob":"**/*.py"}. To find files by content use search_code. For uncommitted files or a repository on GitHub use list_files.',
  input: {
    ref,
    recursive: z
      .boolean()
      .optional()
      .describe('Also list what subfolders hold. Default: false, unless glob reaches into them.'),
    depth: z.int().min(1).optional().describe('Levels to list. Overrides recursive.'),
    path: path.describe('Folder to list. Default: the top.'),
    glob: glob.describe('Only paths that match, counted from path: *.md, **/*.py, src/**/*.{ts,tsx}.'),
    page,
  },
  async run(args, repository) {
    const tree = await repository.tree(args.ref)
    const heading = `File tree for ${repository.info.fullName} (ref: ${tree?.revision.ref ?? repository.info.defaultBranch}):`
    const listing = { kind: 'listing', heading, noun: 'entries' } as const
    if (!tree) return { ...listing, lines: [], remarks: ['The repository is empty: it has no commits yet.'] }

    const reachesDown = /\/|\*\*/.test(args.glob ?? '')
    const depth = args.depth ?? ((args.recursive ?? reachesDown) ? Infinity : 1)
    const { folder, entries } = await tree.list(args.path ?? '', { depth })
    if (folder.kind !== 'folder') {
      throw new ValidationError(
        `path "${folder.path}" is a ${KIND_NAMES[folder.kind]}, not a folder. Read it with get_file_contents.`,
      )
    }
    const lines = linesFor(entries, folder.path, args.glob, depth)
    const submodules = entries.filter(({ kind }) => kind === 'submodule').map(({ path }) => path)
    const remarks = [
      args.glob && lines.length === 0 && NO_MATCH,
      reachesDown && args.recursive === false && !args.depth && NOT_RECURSIVE,
      reachesDown && args.depth !== undefined && `glob was matched to depth ${args.depth} only.`,
      ...remarkOnUnlisted('Submodules, whose files are in other repositories', submodules),
    ]
    return { ...listing, lines, revision: tree.revision, remarks }
  },
})

const NO_MATCH = 'Nothing matches glob. *.py looks in one folder; **/*.py with recursive on looks at any depth.'

/** The last listing of each cached tree, so that its pages do not each format and redact all of it. */
const listings = new WeakMap<readonly Entry[], { readonly key: string; readonly lines: readonly string[] }>()

function linesFor(
  entries: readonly Entry[],
  folder: string,
  pattern: string | undefined,
  depth: number,
): readonly string[] {
  const key = JSON.stringify([folder, pattern, depth])
  const last = listings.get(entries)
  if (last?.key === key) return last.lines
  const matches = pattern === undefined ? () => true : compileListingGlob(pattern)
  const start = joinPath(folder, '').length
  const text = entries
    .filter(({ path }) => depth === Infinity || path.slice(start).split('/').length <= depth)
    .filter(({ path }) => matches(path.slice(start)))
    .map((entry) => showControls(entry.path) + (entry.kind === 'folder' ? '/' : ''))
    .join('\n')
  const lines = text === '' ? [] : [text]
  listings.set(entries, { key, lines })
  return lines
}
