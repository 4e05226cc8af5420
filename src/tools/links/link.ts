import { ValidationError } from '../../core/errors.js'
import { clip, oneLine } from '../../core/text.js'

const MAX_SHOWN_LENGTH = 200

/** The tool that shows what a link does, and its arguments apart from owner and repo. */
export interface LinkTarget {
  readonly tool: string
  readonly args?: Record<string, unknown>
  /** What the link asks for and the tool does not give. */
  readonly remarks?: readonly string[]
}

export function unknownPage(): ValidationError {
  return new ValidationError(
    'That link is not to a page that can be read. Links to a repository, folder, file, commit, comparison, issue, ' +
      'pull request, release, wiki page or CI run can.',
  )
}

export function numberIn(part: string | undefined): number {
  if (!/^\d{1,15}$/.test(part ?? '')) throw unknownPage()
  return Number(part)
}

/** Names the parameters of a link that are neither handled nor set to a value that changes nothing. */
export function remarkOnParameters(
  url: URL,
  handled: readonly string[],
  defaults: Readonly<Record<string, readonly string[]>>,
): string[] {
  const isDefault = (name: string, value: string): boolean =>
    value === '' || (Object.hasOwn(defaults, name) && Boolean(defaults[name]?.includes(value)))
  const dropped = [...url.searchParams]
    .filter(([name, value]) => !name.startsWith('utm_') && !handled.includes(name) && !isDefault(name, value))
    .map(([name, value]) => `${name}=${value}`)
  if (dropped.length === 0) return []
  const named = clip(oneLine(dropped.join(', ')), MAX_SHOWN_LENGTH)
  return [`Not applied from the link: ${named}. So this differs from what Gitea's page shows.`]
}
