import type { FileUses, SymbolSearch } from '../../access/symbols.js'
import { listSome, plural } from '../../core/text.js'
import { owner, page, ref, repo, symbolName } from '../arguments.js'
import { defineTool } from '../define-tool.js'
import { inTurn, type Text } from '../output.js'
import { gapRemarks, symbolHeading } from './symbol-format.js'

/** With more uses than this, their lines are numbered and not quoted. */
const MAX_QUOTED = 25

const linesIn = (files: readonly FileUses[]): number => files.reduce((sum, { count }) => sum + count, 0)

export const findReferences = defineTool({
  name: 'find_references',
  toolset: 'search',
  title: 'Find uses',
  description:
    'Lists the uses of a name by file and enclosing definition, without comments and strings, and with tests apart. Use it to learn who calls a function, as in {"name":"LoadRepo","owner":"acme","repo":"api"}. It goes by name, not by type. For the definition use find_symbol.',
  input: { name: symbolName, owner: owner.optional(), repo: repo.optional(), ref, page },
  async run(args, { symbols }) {
    const found = await symbols.find(args, true)
    const { uses, coverage } = found
    const [source, tests] = [uses.filter(({ isTest }) => !isTest), uses.filter(({ isTest }) => isTest)]
    const shown = (files: readonly FileUses[]): (() => Text)[] =>
      files.map((file) => () => file.show(linesIn(uses) <= MAX_QUOTED))
    return {
      kind: 'listing',
      heading: symbolHeading(outcomeOf(found, source, tests), found, ` ${describeDefinitions(found)}`),
      lines: inTurn([...shown(source), ...(tests.length > 0 ? ['In tests:', ...shown(tests)] : [])]),
      revision: coverage.single?.revision,
      remarks: [
        found.inProse > 0 &&
          `Left out: ${plural(found.inProse, 'mention')} in comments and strings, which search_code shows. A string may be a use, as in a template.`,
        ...gapRemarks(found, args),
      ],
    }
  },
})

function outcomeOf({ name, coverage }: SymbolSearch, source: readonly FileUses[], tests: readonly FileUses[]): string {
  const isIncomplete = coverage.unsearched.length > 0 || coverage.progress.stoppedAt !== undefined
  if (source.length + tests.length === 0)
    return isIncomplete ? `The search is incomplete, and found no use of ${name} so far` : `No use of ${name} was found`
  const count = (files: readonly FileUses[], noun: string): string =>
    `${plural(linesIn(files), 'line')} of ${plural(files.length, noun)}`
  return `${name} is used on ${isIncomplete ? 'at least ' : ''}${count(source, 'source file')} and ${count(tests, 'test file')}`
}

function describeDefinitions({ definitions }: SymbolSearch): string {
  if (definitions.length === 0) return 'No definition of it was found.'
  if (definitions.length === 1) return '1 definition has this name. A local variable or a library may have it too.'
  const named = listSome([...new Set(definitions.map(({ fullName }) => fullName))], 5, (fullName) => fullName)
  return `${definitions.length} definitions share this name (${named}), and a use may be of any.`
}
