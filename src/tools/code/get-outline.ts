import type { FileOutline, Outlined } from '../../access/outline.js'
import { ValidationError } from '../../core/errors.js'
import { joinPath } from '../../core/paths.js'
import { listSome, plural, showControls } from '../../core/text.js'
import { owner, page, path, ref, repo } from '../arguments.js'
import { defineTool } from '../define-tool.js'
import { inTurn, type Output } from '../output.js'
import { describeOverview } from './overview.js'

const DEFINING_WORDS = String.raw`\b(class|def|defp|fn|fun|func|function|interface|message|module|object|struct|sub|trait|type)\s`

export const getOutline = defineTool({
  name: 'get_outline',
  toolset: 'code',
  title: 'Outline a file or folder',
  description:
    'For a file, lists its definitions or headings with their lines, so that only those need be read. For a folder or the top, gives an overview: subfolders, languages, entry points, and which folder imports which. Use it first on a long file or an unknown repository. For a definition by its name use find_symbol.',
  input: { owner, repo, path: path.describe('File or folder. Default: the top.'), ref, page },
  async run(args, { symbols }) {
    const found = await symbols.outline(args, args.path ?? '', args.ref)
    const { revision } = found
    const subject = `${showControls(joinPath(found.repository, found.path)).replace(/\/$/, '')} (ref: ${revision.ref})`
    if (found.kind === 'overview')
      return { kind: 'listing', heading: `Overview of ${subject}:`, ...describeOverview(found), revision }
    if (found.kind === 'outline') return { ...describeFile(found, subject), revision }
    throw unsupported(found, args)
  },
})

function describeFile(
  { language, lineCount, lines, unparsed }: Extract<FileOutline, { kind: 'outline' }>,
  subject: string,
): Output {
  const noun = language === 'Markdown' ? 'headings' : 'definitions'
  const ranges = listSome(unparsed, 5, ([first, last]) => (first === last ? `${first}` : `${first}-${last}`), 'places')
  return {
    kind: 'listing',
    heading: `Outline of ${subject}, ${plural(lineCount, 'line')} of ${language}:`,
    lines: inTurn(lines),
    noun,
    remarks: [
      lines.length === 0 && `It has no ${noun}.`,
      unparsed.length > 0 &&
        `Definitions may be missing or wrong near lines ${ranges}, which could not be parsed as ${language}.`,
    ],
  }
}

function unsupported(
  { language, supported, path }: Extract<Outlined, { kind: 'unsupported' }>,
  { owner, repo, ref }: { owner: string; repo: string; ref?: string },
): Error {
  const glob = path.replace(/[*?[\]{}!\\]/g, '\\$&')
  const call = JSON.stringify({ owner, repo, ref, glob, query: DEFINING_WORDS, regex: true })
  return new ValidationError(
    `There is no outline for ${language ?? 'this kind of file'}, only for ${supported.join(', ')}. The closest is search_code(${call}).`,
  )
}
