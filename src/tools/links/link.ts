import { ValidationError } from '../../core/errors.js'

/** A tool, and its arguments beside owner and repo. */
export interface Target {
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
