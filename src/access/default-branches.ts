// Indexing ahead of any search, for the `index` command and for `INDEX_ON_START`.
import { nameOf } from '../core/links.js'
import type { Policy } from '../policy/guards.js'
import type { Indexer, IndexRequest } from '../search/indexer.js'
import { chooseRepositories, indexRequestFor } from '../search/targets.js'
import type { Source } from '../sources/source.js'
import { openAllowed } from './repositories.js'
import type { TargetDeps } from './search-targets.js'

/** The repositories that a search of all would cover. */
export async function searchedRepositories(
  { source, maxRepositories }: TargetDeps,
  { call, allowsRepository }: Policy,
): Promise<string[]> {
  const all = (await source.list(call)).filter(({ fullName, empty }) => !empty && allowsRepository(fullName))
  return (await chooseRepositories(source, all, maxRepositories, call)).map(({ fullName }) => fullName)
}

/** `undefined` for an empty repository. */
export async function defaultBranchRequest(
  fullName: string,
  source: Source,
  indexer: Indexer,
  policy: Policy,
): Promise<IndexRequest | undefined> {
  const tree = await (await openAllowed(source, nameOf(fullName), policy)).tree(undefined)
  const request = tree && indexRequestFor(tree, policy.call)
  if (request) indexer.noteDefault(request)
  return request
}
