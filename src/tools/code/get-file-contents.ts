import { describeEncoding } from '../../core/decode.js'
import { ValidationError } from '../../core/errors.js'
import { joinPath, normalisePath, splitPath } from '../../core/paths.js'
import { clip, showControls } from '../../core/text.js'
import type { CommitTree, FileContent, TreeEntry } from '../../sources/contract.js'
import { end_line, filepath, owner, ref, repo, start_column, start_line } from '../arguments.js'
import { defineTool } from '../define-tool.js'

export const getFileContents = defineTool({
  name: 'get_file_contents',
  toolset: 'code',
  title: 'Read a file',
  description:
    'Reads a file of a repository, whole or by lines. A long file comes in pieces, each naming the next call.',
  input: { owner, repo, filepath, ref, start_line, end_line, start_column },
  async run(args, { repositories }) {
    const repository = await repositories.open(args)
    const tree = await repository.requireTree(args.ref)
    const file = await tree.entry(args.filepath)
    const subject = `${tree.repository}/${showControls(file.path)} (ref: ${tree.ref})`
    if (file.kind === 'folder')
      throw new ValidationError(`${subject} is a folder. List it with get_file_tree, as path.`)
    if (file.kind !== 'file') {
      return { kind: 'statement', text: `${subject} is ${await describePointer(tree, file)}`, revision: tree }
    }
    const content = await tree.read(file)
    const common = { heading: `Contents of ${subject}:`, revision: tree, remarks: remarksOn(content) }
    if (content.kind === 'text') return { ...common, kind: 'excerpt', text: content.text, range: args }
    if (args.start_line ?? args.end_line ?? args.start_column)
      common.remarks.push('A binary file has no lines, so all of it is shown.')
    return { ...common, kind: 'binary', bytes: content.bytes }
  },
})

const MAX_TARGET_LENGTH = 500

async function describePointer(tree: CommitTree, entry: TreeEntry): Promise<string> {
  if (entry.kind === 'submodule') {
    return `a submodule: commit ${entry.id} of another repository, which .gitmodules names.`
  }
  const content = await tree.read(entry)
  const target = content.kind === 'text' ? showControls(clip(content.text, MAX_TARGET_LENGTH)) : ''
  const inside = pathOfTarget(entry.path, target)
  return `a symbolic link to "${target}", which is ${inside ? `the path "${inside}"` : 'not a path inside the repository'}.`
}

function pathOfTarget(link: string, target: string): string | undefined {
  try {
    return /^(\/|$)/.test(target) ? undefined : normalisePath(joinPath(splitPath(link).folder, target))
  } catch {
    return undefined
  }
}

export function remarksOn(content: FileContent): string[] {
  const remarks: string[] = []
  if (content.size === 0) remarks.push('The file is empty.')
  const encoding = content.kind === 'text' && describeEncoding(content)
  if (encoding) remarks.push(`Decoded from ${encoding}.`)
  const whyMissing = content.lfs?.whyMissing
  if (whyMissing) remarks.push(`This is a Git LFS pointer. The content that it names is not available. ${whyMissing}`)
  else if (content.lfs) remarks.push('Stored in Git LFS.')
  return remarks
}
