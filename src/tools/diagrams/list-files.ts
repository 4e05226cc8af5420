import { z } from 'zod'
import type { ProjectTree } from '../../access/project-files.js'
import { AccessDeniedError, fallBackTo, NotFoundError, ValidationError } from '../../core/errors.js'
import { compileListingGlob } from '../../core/selection.js'
import { compareText, showControls } from '../../core/text.js'
import { glob, page, ref, repo_url, source } from '../arguments.js'
import { defineTool } from '../define-tool.js'
import { NOT_RECURSIVE, remarkOnUnlisted } from '../file-remarks.js'

/** On a forge, checking a link costs a request. Links beyond this many are listed unchecked. */
const MAX_CHECKED_LINKS = 32
const NO_MATCH =
  'No file matches. *.py looks in root alone; **/*.py with recursive on looks at any depth. Give a folder as root.'

export const listFiles = defineTool({
  name: 'list_files',
  toolset: 'diagrams',
  title: 'Find files',
  description:
    'Lists file paths in the local project, uncommitted ones included, or in a GitHub or Gitea repository given by its address. Use it to pick files for read_file. For a repository from list_repositories use get_file_tree.',
  input: {
    source,
    root: z.string().optional().describe('Folder to look in. Default: the top.'),
    glob: glob.describe('Matched from root. Default: **/*'),
    repo_url,
    ref,
    recursive: z.boolean().optional().describe('Look in subfolders. Default: true.'),
    page,
  },
  async run(args, { openProject }) {
    const tree = await openProject(args)
    const { root = '.', glob = '**/*', recursive = true } = args
    const matches = compileListingGlob(glob)
    const { folder, entries } = await tree.list(root, {
      depth: !recursive ? 1 : /^!|\*\*/.test(glob) ? Infinity : glob.split('/').length,
      filter: ({ kind, whyUnlisted }, below) =>
        kind === 'submodule' || whyUnlisted !== undefined || ((kind === 'file' || kind === 'link') && matches(below)),
    })
    if (folder.kind !== 'folder')
      throw new ValidationError(`root "${folder.path}" is not a folder. Read a file with read_file.`)

    const pathsOf = (wanted: string): string[] =>
      entries.filter(({ kind, whyUnlisted }) => (whyUnlisted ?? kind) === wanted).map(({ path }) => path || '.')
    const links = pathsOf('link').sort(compareText)
    const isKept = await Promise.all(links.map((link, index) => index >= MAX_CHECKED_LINKS || leadsToFile(tree, link)))
    const lines = pathsOf('file')
      .concat(links.filter((_, index) => isKept[index]))
      .sort(compareText)
      .map(showControls)
    const remarks = [
      lines.length === 0 && NO_MATCH,
      !recursive && glob.includes('/') && glob !== '**/*' && NOT_RECURSIVE,
      ...remarkOnUnlisted('Submodules, whose files are in other repositories', pathsOf('submodule')),
      ...remarkOnUnlisted('Not listed, since they cannot be read', pathsOf('unreadable')),
      ...remarkOnUnlisted('Not listed, since git ignores it', pathsOf('ignored')),
    ]
    return { kind: 'listing', heading: '', noun: 'files', lines, revision: tree.revision, remarks }
  },
})

async function leadsToFile(tree: ProjectTree, link: string): Promise<boolean> {
  const target = await tree.stat(link).catch(fallBackTo(undefined, NotFoundError, AccessDeniedError))
  return target?.kind === 'file'
}
