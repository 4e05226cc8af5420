import { z } from 'zod'
import { ValidationError } from '../../core/errors.js'
import { showControls } from '../../core/text.js'
import { ref, repo_url, source } from '../arguments.js'
import { defineTool } from '../define-tool.js'
import { remarkOnFile } from '../file-remarks.js'

/** All the text before a piece is read and redacted with it, so the offset has to be bounded. */
const MAX_OFFSET = 4_000_000
const NOT_A_FILE = {
  folder: 'a folder. List it with list_files, as root',
  submodule: 'a submodule. Give the repo_url that .gitmodules names for it',
  special: 'a FIFO, a socket or a device. Only regular files are read',
}

export const readFile = defineTool({
  name: 'read_file',
  toolset: 'diagrams',
  title: 'Read a project file',
  description:
    'Gives the text of a file in the local project as it is on disk now, or in a GitHub or Gitea repository given by its address. It follows symbolic links. Use it with a path from list_files. For a repository from list_repositories, or a range of lines, use get_file_contents.',
  input: {
    source,
    path: z.string().describe('File path, from list_files.'),
    repo_url,
    ref,
    max_chars: z.int().min(1).optional().describe("Where to cut the text. Default: the server's limit."),
    offset: z.int().min(0).max(MAX_OFFSET).optional().describe('Characters to skip.'),
  },
  async run(args, { openProject, maxFileChars }) {
    const tree = await openProject(args)
    const { path, offset = 0, max_chars = maxFileChars } = args
    const length = Math.min(max_chars, maxFileChars)
    const file = await tree.read(path, { prefixChars: offset + length })
    if (!('facts' in file)) throw new ValidationError(`"${path}" is ${NOT_A_FILE[file.kind]}.`)
    const isBinary = !file.facts.decoding
    if (isBinary && offset > 0) throw new ValidationError('The file is binary, so it takes no offset.')
    return {
      kind: 'file',
      heading: isBinary ? `Contents of ${showControls(path)}:` : '',
      file,
      range: { offset, length, maxOffset: MAX_OFFSET },
      revision: tree.revision,
      remarks: remarkOnFile(file.facts),
    }
  },
})
