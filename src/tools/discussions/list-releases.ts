import { formatDay } from '../../core/dates.js'
import { NotFoundError } from '../../core/errors.js'
import { oneLine } from '../../core/text.js'
import type { Release } from '../../sources/forge.js'
import { page, ref } from '../arguments.js'
import { defineRepositoryTool } from '../define-tool.js'
import { indent } from '../history/format.js'
import { remarkOnAuthors } from './format.js'

export const listReleases = defineRepositoryTool({
  name: 'list_releases',
  toolset: 'discussions',
  title: 'List releases',
  description:
    'Lists releases with their notes, newest first. Use it for what a version announced. For tags without a release use list_refs, and for the code that changed compare_refs.',
  input: { tag: ref.describe('Only this release.'), page },
  async run(args, repository) {
    const releases = repository.discussions().releases()

    async function* lines(): AsyncGenerator<string> {
      let release: Release | undefined
      for await (release of releases) {
        if (!args.tag) yield describeRelease(release)
        else if (release.tag === args.tag) return yield describeRelease(release)
      }
      if (args.tag)
        throw new NotFoundError(
          `No release has the tag "${args.tag}". Leave tag out to see them all; list_refs shows tags without a release.`,
        )
      if (!release) yield 'There are none.'
    }
    return {
      kind: 'listing',
      heading: `Releases of ${repository.info.fullName}:`,
      lines: lines(),
      remarks: remarkOnAuthors(repository.info),
    }
  },
})

function describeRelease({ tag, title, stage, author, time, body, assets }: Release): string {
  const facts = [stage, author, formatDay(time)].filter(Boolean).join(', ')
  const files = assets.map(({ name, size }) => `  File: ${oneLine(name)} (${size} bytes)`)
  const heading = oneLine(`${tag}${title && title !== tag ? `: ${title}` : ''} (${facts})`)
  return `${[heading, indent(body), ...files].filter(Boolean).join('\n')}\n`
}
