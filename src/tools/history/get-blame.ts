import { ValidationError } from '../../core/errors.js'
import { KIND_NAMES } from '../../core/paths.js'
import { plural, showControls } from '../../core/text.js'
import type { Blame } from '../../sources/history.js'
import { end_line, filepath, ref, start_line } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { remarkOnFile } from '../file-remarks.js'
import { checkRange, type Row } from '../output.js'
import { commitLine } from './format.js'

/** This is more lines than one result usually holds. Git's work grows with the lines that it is asked about. */
const MAX_LINES = 2000
const WIDE_TEXT = "Git counts lines in bytes, so in this encoding a line may be credited to its neighbour's commit."
const SHORT_ID = 12

export const getBlame = defineRepositoryTool({
  name: 'get_blame',
  toolset: 'history',
  title: 'Blame a file',
  description:
    "Shows a file's lines, grouped under the commit that last changed them. Use it to learn who wrote certain lines and when, then get_commit for why. For every change to a file use list_commits with path.",
  input: { filepath, ref, start_line, end_line },
  async run(args, repository) {
    const tree = await repository.requireTree(args.ref)
    const { revision } = tree
    const file = await tree.read(args.filepath)
    if (file.kind !== 'file')
      throw new ValidationError(`"${file.path}" is a ${KIND_NAMES[file.kind]}. Only a file can be blamed.`)
    const { decoding, lfs } = file.facts
    if (!decoding || lfs)
      throw new ValidationError(
        `"${file.path}" is ${lfs ? 'in Git LFS' : 'binary'}. list_commits with path shows who changed it.`,
      )
    const heading = `Blame of ${repository.info.fullName}/${showControls(file.path)} (ref: ${revision.ref}):`
    const lines = file.text().lines()
    if (lines.length === 0) return { kind: 'statement', text: `${heading}\n\nThe file is empty.`, revision }

    const { first, last } = checkRange(args, lines.length)
    const history = await repository.history(revision)
    const { runs, ignored } = await history.blame(revision.commit, file, first, Math.min(last, first + MAX_LINES - 1))
    const rows: Row[] = []
    for (const [index, run] of runs.entries()) {
      if (runs[index - 1]?.commit.id !== run.commit.id)
        rows.push({ line: run.first, text: commitLine(run.commit, SHORT_ID) })
      for (let line = run.first; line <= run.last; line += 1)
        rows.push({ line, text: lines[line - 1]?.withPrefix(`  ${line}: `) ?? `  ${line}:` })
    }
    const remarks = [
      ...remarkOnFile(file.facts),
      /^UTF-(16|32)/.test(decoding.encoding) && WIDE_TEXT,
      ...remarkOnIgnored({ runs, ignored }),
    ]
    const resumeAt = last - first >= MAX_LINES ? first + MAX_LINES : undefined
    return { kind: 'rows', heading, rows, total: lines.length, resumeAt, revision, remarks }
  },
})

function remarkOnIgnored({ runs, ignored }: Blame): string[] {
  if (ignored === 'faulty')
    return ['.git-blame-ignore-revs is not applied: it is not a list of full commit ids, or is too long.']
  if (ignored.size === 0) return []
  const isNamed = runs.some(({ commit }) => ignored.has(commit.id))
  const exception = isNamed ? ', except for lines that git cannot trace further back' : ''
  return [`Skipped, as .git-blame-ignore-revs asks: ${plural(ignored.size, 'commit')}${exception}.`]
}
