import { z } from 'zod'
import type { GuardedFile } from '../../access/files.js'
import { ValidationError } from '../../core/errors.js'
import { joinPath, normalisePath, splitPath } from '../../core/paths.js'
import { clip, showControls } from '../../core/text.js'
import { end_line, filepath, ref, start_column, start_line } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { remarkOnFile } from '../file-remarks.js'

export const getFileContents = defineRepositoryTool({
  name: 'get_file_contents',
  toolset: 'code',
  title: 'Read a file',
  description:
    'Reads a committed file, whole or by lines, as in {"owner":"acme","repo":"api","filepath":"src/main.py","start_line":40}. A long file comes in pieces, each naming the next call. This is the usual way to read code. For uncommitted files or a repository on GitHub use read_file, and for a web link fetch.',
  input: {
    filepath,
    ref,
    start_line,
    end_line,
    start_column,
    line_numbers: z.boolean().optional().describe('Number the lines.'),
    as_text: z.boolean().optional().describe('The text of a notebook, PDF or Word file.'),
  },
  async run(args, repository) {
    const tree = await repository.requireTree(args.ref)
    const { revision } = tree
    const file = await tree.read(args.filepath, { asText: args.as_text })
    const subject = `${repository.info.fullName}/${showControls(file.path)} (ref: ${revision.ref})`
    if (file.kind === 'link') return { kind: 'statement', text: `${subject} is ${describeLink(file)}`, revision }
    if (file.kind === 'submodule') {
      const text = `${subject} is a submodule: commit ${file.commit} of another repository, which .gitmodules names.`
      return { kind: 'statement', text, revision }
    }
    if (file.kind !== 'file') throw new ValidationError(`${subject} is a folder. List it with get_file_tree, as path.`)

    const { start_line, end_line, start_column } = args
    const remarks = remarkOnFile(file.facts)
    if (!file.facts.decoding && (start_line ?? end_line ?? start_column))
      remarks.push('A binary file has no lines, so all of it is shown.')
    if (args.as_text && !file.facts.decoding)
      throw new ValidationError(
        `${subject} is binary. as_text reads .ipynb, .pdf and .docx files; leave it out for others.`,
      )
    const range = { start_line, end_line, start_column, isNumbered: args.line_numbers }
    return { kind: 'file', heading: `Contents of ${subject}:`, file, range, revision, remarks }
  },
})

const MAX_TARGET_LENGTH = 500

function describeLink(link: GuardedFile): string {
  const target = showControls(clip(link.text().toString(), MAX_TARGET_LENGTH))
  const inside = pathOfTarget(link.path, target)
  return `a symbolic link to "${target}", which is ${inside ? `the path "${inside}"` : 'not a path inside the repository'}.`
}

function pathOfTarget(link: string, target: string): string | undefined {
  try {
    return /^(\/|$)/.test(target) ? undefined : normalisePath(joinPath(splitPath(link).folder, target))
  } catch {
    return undefined
  }
}
