import type { FoundDefinition } from '../../access/symbols.js'
import { nameOf } from '../../core/links.js'
import { plural } from '../../core/text.js'
import { owner, page, ref, repo, symbolName } from '../arguments.js'
import { defineTool } from '../define-tool.js'
import { inTurn } from '../output.js'
import { gapRemarks, symbolHeading } from './symbol-format.js'

const NOT_DEFINITIONS =
  'Local variables, names that are set at run time, and files of unknown languages are not covered. search_code finds every mention.'

export const findSymbol = defineTool({
  name: 'find_symbol',
  toolset: 'search',
  title: 'Find a definition',
  description:
    'Finds where a function, type, constant or field is defined, in one repository or all, as in {"name":"Issue.LoadRepo"}. A single match comes with its body. Use it when the name is known. For its callers use find_references, and for other text search_code.',
  input: { name: symbolName, owner: owner.optional(), repo: repo.optional(), ref, page },
  async run(args, { symbols }) {
    const found = await symbols.find(args, false)
    const { name, qualifiers, definitions, coverage } = found
    const asked = [...qualifiers, name].join('.')
    const fitting = definitions.filter(({ fitsQualifiers }) => fitsQualifiers)
    const shown = fitting.length > 0 ? fitting : definitions
    const only = fitting.length === 1 ? fitting[0] : undefined
    const near = definitions.length === 0 ? await symbols.nearNames(args) : []
    const isIncomplete = coverage.unsearched.length > 0 || coverage.progress.stoppedAt !== undefined
    const none = isIncomplete
      ? `The search is incomplete, and found no definition of ${asked} so far`
      : `No definition of ${asked} was found`
    const instead =
      definitions.length > 0
        ? ` These are the others named ${name}.`
        : near.length > 0
          ? ` Near names: ${near.join(', ')}.`
          : ''
    return {
      kind: 'listing',
      heading:
        fitting.length > 0
          ? symbolHeading(`Found ${plural(fitting.length, 'definition')} of ${asked}`, found)
          : symbolHeading(none, found, instead),
      lines: inTurn([...shown.map(({ line }) => line), ...(only?.body ? ['', only.body.text] : [])]),
      revision: coverage.single?.revision,
      remarks: [only && restOf(only), definitions.length === 0 && NOT_DEFINITIONS, ...gapRemarks(found, args)],
    }
  },
})

function restOf({ body, endLine, repository, path, commit }: FoundDefinition): string | undefined {
  if (!body || body.lastLine === endLine) return undefined
  const call = { ...nameOf(repository), filepath: path, ref: commit, start_line: body.lastLine + 1, end_line: endLine }
  return `The rest of its body: get_file_contents(${JSON.stringify(call)})`
}
