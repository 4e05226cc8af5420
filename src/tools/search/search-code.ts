import { z } from 'zod'
import type { MatchedFile } from '../../access/search.js'
import { ExternalServiceError } from '../../core/errors.js'
import { showControls } from '../../core/text.js'
import { glob, owner, page, path, query, ref, repo } from '../arguments.js'
import { defineTool } from '../define-tool.js'
import type { Text } from '../output.js'
import { describeUnsearched, headingOf, remarksOn } from './format.js'

/** Counting stops once it has passed both of these limits. Paging still reaches every match. */
const COUNTED_MATCHES = 500
const COUNTED_BYTES = 1024 * 1024

export const searchCode = defineTool({
  name: 'search_code',
  toolset: 'search',
  title: 'Search code',
  description:
    'Finds the lines that hold a text or match a pattern, in one repository or on the default branches of all. Use it when the exact text is known, such as a name or an error message, as in {"query":"retryCount","glob":"**/*.ts"}. For a question in plain words use search, and for file names get_file_tree.',
  input: {
    query: query.describe('Text to find within one line.'),
    owner: owner.optional(),
    repo: repo.optional(),
    ref,
    glob: glob.describe('Only paths that match, such as **/*.py or src. A leading ! leaves them out.'),
    path: path.describe('Only this file or folder.'),
    exclude: glob.describe('A glob to leave out, such as {vendor,*_test.go}.'),
    files_only: z.boolean().optional().describe('Only the paths, with counts.'),
    regex: z.boolean().optional().describe('Read query as an RE2 regular expression.'),
    case_sensitive: z.boolean().optional().describe('Default: false.'),
    context: z.int().min(0).max(20).optional().describe('Lines to show around each match.'),
    page,
  },
  async run(args, { search }) {
    const { files: matched, coverage: found } = await search.code(args)
    const counted: MatchedFile[] = []
    let [total, next] = [0, await matched.next()]
    while (!next.done && (total < COUNTED_MATCHES || found.progress.bytesRead < COUNTED_BYTES)) {
      counted.push(next.value)
      total += next.value.count
      next = await matched.next()
    }
    const isExact = next.done === true && !found.progress.stoppedAt
    const told = new Set(found.unsearched.map(([repository]) => repository))

    /** A repository may drop out after the heading was written. */
    function* lateGaps(): Generator<string> {
      for (const gap of found.unsearched.filter(([repository]) => !told.has(repository))) {
        told.add(gap[0])
        yield `[Not searched: ${describeUnsearched([gap])}.]`
      }
    }

    async function* lines(): AsyncGenerator<Text> {
      async function* files(): AsyncGenerator<MatchedFile> {
        yield* counted
        for (; !next.done; next = await matched.next()) yield next.value
      }
      for await (const file of files()) {
        yield* lateGaps()
        if (args.files_only) {
          yield `${file.name()} (${file.count})`
          continue
        }
        if (args.context && file !== counted[0]) yield '--'
        if (file.isDocument) yield `[${file.name()}: these are lines of get_file_contents with as_text.]`
        yield* file.show()
      }
      yield* lateGaps()
      const { stoppedAt } = found.progress
      if (stoppedAt === undefined) return
      const advice = 'Narrow the search with repo or glob.'
      // If the lines simply ended here, a later page would be refused as past the end.
      if ((args.page ?? 1) > 1)
        throw new ExternalServiceError(
          `Time ran out at ${showControls(stoppedAt)}, before page ${args.page} was whole. ${advice}`,
        )
      yield `[Time ran out: ${showControls(stoppedAt)} and what follows it were not searched. ${advice}]`
    }
    return {
      kind: 'listing',
      heading: headingOf(found, args, { total, files: counted.length, isExact }),
      lines: lines(),
      revision: found.single?.revision,
      remarks: remarksOn(found, args, total),
    }
  },
})
