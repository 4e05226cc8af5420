import type { GuardedRepository } from '../../access/repositories.js'
import { AccessDeniedError } from '../../core/errors.js'
import type { RunQuery } from '../../sources/forge-actions.js'
import type { NamedRef } from '../../sources/history.js'

export interface RefFilter {
  readonly query: Pick<RunQuery, 'ref' | 'commit'>
  readonly remarks: readonly string[]
}

const PULLS_APART = 'Runs that a pull request started are not under its branch: list them with branch "#NUMBER".'

/** What the argument `branch` means. It may name a tag, a pull request or a commit, or a branch that is gone. */
export async function readRefFilter(asked: string | undefined, repository: GuardedRepository): Promise<RefFilter> {
  if (asked === undefined) return { query: {}, remarks: [] }
  const [, folder, name = asked] = /^refs\/(heads|tags)\/(.+)/.exec(asked) ?? []
  const branch = (...remarks: string[]): RefFilter => ({
    query: { ref: { kind: 'branch', name } },
    remarks: [...remarks, PULLS_APART],
  })
  const tag: RefFilter = { query: { ref: { kind: 'tag', name } }, remarks: [] }
  if (folder) return folder === 'heads' ? branch() : tag
  const pull = /^(?:#|refs\/pull\/)(\d+)(?:\/head|\/merge)?$/.exec(asked)?.[1]
  if (pull) return { query: { ref: { kind: 'pull', name: `#${Number(pull)}` } }, remarks: [] }
  if (name === 'HEAD') return readRefFilter(`refs/heads/${repository.info.defaultBranch}`, repository)

  const kinds = await kindsNamed(name, repository)
  const forTag = `For a tag of that name, give branch "refs/tags/${name}".`
  if (kinds?.includes('branch')) return kinds.includes('tag') ? branch(`This is the branch. ${forTag}`) : branch()
  if (kinds?.includes('tag')) return tag
  if (/^[0-9a-f]{7,64}$/i.test(name))
    return { query: { commit: name.toLowerCase() }, remarks: [`${name} was taken for a commit.`] }
  return branch(kinds ? `There is no branch or tag ${name} now. It was taken for a deleted branch. ${forTag}` : forTag)
}

/** `undefined` if the refs cannot be read: a bot can have the unit Actions without Code. */
async function kindsNamed(name: string, repository: GuardedRepository): Promise<NamedRef['kind'][] | undefined> {
  try {
    return (await repository.refs([name])).flatMap((ref) => (ref.name === name ? ref.kind : []))
  } catch (error) {
    if (error instanceof AccessDeniedError) return undefined
    throw error
  }
}
