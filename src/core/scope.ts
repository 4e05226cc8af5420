import { ValidationError } from './errors.js'
import { compileGlob } from './glob.js'

export type RepositoryMatcher = (fullName: string) => boolean

/** What one key may reach. A part that is not given sets no limit. */
export interface Scope {
  readonly repositories?: RepositoryMatcher
  readonly toolsets?: readonly string[]
}

/** Starts the name of a repository on GitHub, as in `github:acme/api`. */
export const GITHUB_PREFIX = 'github:'

/** Matches an allow list. A repository on GitHub matches only a glob that has the GitHub prefix. */
export function matchRepositories(globs: readonly string[]): RepositoryMatcher {
  const isOnGitHub = (name: string): boolean => name.toLowerCase().startsWith(GITHUB_PREFIX)
  const [byAny, byNamed] = [matchAnywhere(globs), matchAnywhere(globs.filter(isOnGitHub))]
  return (fullName) => (isOnGitHub(fullName) ? byNamed(fullName) : byAny(fullName))
}

/** Matches `owner/name` against any of the globs, in any letter case. */
export function matchAnywhere(globs: readonly string[]): RepositoryMatcher {
  // A name copied from a clone address ends in .git.
  const names = globs.flatMap((glob) => [glob, glob.replace(/(?<=[^*/])\.git$/, '')])
  const matchers = [...new Set(names)].map((glob) => compileGlob(repositoryGlob(glob).toLowerCase()))
  return (fullName) => matchers.some((matches) => matches(fullName.toLowerCase()))
}

/** Rejects a glob that could never match, since in a deny list it would silently deny nothing. */
export function repositoryGlob(text: string): string {
  if (/^\*\*?$/.test(text)) return '*/*'
  if (!/^[^/!][^/]*\/[^/]+$/.test(text))
    throw new ValidationError('must list owner/name patterns, such as acme/api or acme/*')
  compileGlob(text)
  return text
}
