import { type GiteaClient, route, withQuery } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError } from '../../core/errors.js'
import { joinPath } from '../../core/paths.js'
import { compareText } from '../../core/text.js'
import type { Blame, Changes, Commit, CommitQuery, FileChange, History } from '../history.js'
import { isByAuthor } from '../history.js'
import type { TreeEntry } from '../tree.js'
import { ApiObjects } from './api-objects.js'
import { readCommit } from './commit-checks.js'
import * as schemas from './history-schemas.js'
import { RepositoryApi } from './repository-api.js'

/** The most commits that are read to find a merge base, or to apply a filter that the API lacks. */
const MAX_API_COMMITS = 2000

/** Reads as much history as Gitea's API can give, for when there is no mirror. */
export class ApiHistory implements History {
  readonly whyNoMirror: string
  readonly #api: RepositoryApi

  constructor(client: GiteaClient, fullName: string, whyNoMirror: string, call: Call) {
    this.whyNoMirror = whyNoMirror
    this.#api = new RepositoryApi(client, { fullName }, call)
  }

  async commit(id: string): Promise<Commit> {
    const found = await readCommit(this.#api, id)
    return found ? this.#remarkOnLostText(found) : this.#fail(`Gitea no longer has commit ${id}`)
  }

  async *commits(query: CommitQuery): AsyncGenerator<Commit> {
    const { head, exclude, path, author, since = -Infinity, until = Infinity } = query
    // Gitea hands the path to git as a pathspec.
    const filters = { sha: head, not: exclude, path: path && `:(literal)${path}` }
    const list = withQuery(route`commits`, { ...filters, stat: false, files: false, verification: false })
    let skipped = 0
    for await (const commit of this.#api.eachItem(list, schemas.commits)) {
      if (commit.committer.time < since) return
      if (commit.committer.time <= until && isByAuthor(commit, author)) yield this.#remarkOnLostText(commit)
      else if (++skipped > MAX_API_COMMITS) this.#fail(`Over ${MAX_API_COMMITS} commits would have to be searched`)
    }
  }

  /**
   * Lists the commits that only `head` has. Of their parents outside that list, the merge base descends from the
   * others.
   */
  async mergeBase(base: string, head: string): Promise<string | undefined> {
    const ahead = new Map<string, Commit>()
    for await (const commit of this.commits({ head, exclude: base })) {
      if (ahead.set(commit.id, commit).size > MAX_API_COMMITS)
        this.#fail(`The two are over ${MAX_API_COMMITS} commits apart`)
    }
    if (ahead.size === 0) return head
    const parents = [...ahead.values()].flatMap((commit) => commit.parents)
    const [first, ...others] = new Set(parents.filter((id) => !ahead.has(id)))
    let best = first
    for (const other of others) {
      if (!(await this.commits({ head: other, exclude: best }).next()).done) best = other
    }
    return best
  }

  async changes(from: string | undefined, to: string): Promise<Changes> {
    const { client, fullName, call } = this.#api
    const objects = new ApiObjects(client, fullName)
    const readTree = async (name: string, recursive: boolean): Promise<TreeEntry[]> =>
      (await objects.readTree({ name, commit: to }, recursive, call)) ?? this.#fail('Gitea cannot list the files')
    return { files: await compareTrees(from, to, readTree), findsEditedRenames: false }
  }

  async blame(): Promise<Blame> {
    return this.#fail("Gitea's API has no blame. list_commits with path shows who changed the file")
  }

  #remarkOnLostText(commit: Commit): Commit {
    if ((commit.message + commit.author.name).includes('\ufffd'))
      this.#api.call.trace.remarks.add(
        "Gitea's API has lost the letters of a commit that is not UTF-8. A mirror can decode them.",
      )
    return commit
  }

  #fail(problem: string): never {
    throw new ExternalServiceError(`${problem}. There is no mirror to read instead: ${this.whyNoMirror}.`)
  }
}

type ReadTree = (tree: string, recursive: boolean) => Promise<readonly TreeEntry[]>

/** Compares two trees, reading only the folders that differ. It finds a rename only if the file was not edited. */
async function compareTrees(from: string | undefined, to: string, readTree: ReadTree): Promise<FileChange[]> {
  async function compare(folder: string, before: string | undefined, after: string | undefined): Promise<FileChange[]> {
    const recursive = before === undefined || after === undefined
    const list = async (tree: string | undefined): Promise<Map<string, TreeEntry>> => {
      const entries = tree === undefined ? [] : await readTree(tree, recursive)
      const placed = entries.map((entry) => ({ ...entry, path: joinPath(folder, entry.path) }))
      // A folder's key ends in a slash, so that a file that became a folder counts as a change.
      return new Map(placed.map((entry) => [entry.path + (entry.kind === 'folder' ? '/' : ''), entry]))
    }
    const [olds, news] = await Promise.all([list(before), list(after)])
    const changes = [...new Set([...olds.keys(), ...news.keys()])].map((name) => {
      const [left, right] = [olds.get(name), news.get(name)]
      if (left?.id === right?.id && left?.kind === right?.kind && left?.executable === right?.executable) return []
      if (!name.endsWith('/')) return [{ before: left, after: right }]
      return recursive ? [] : compare(name.slice(0, -1), left?.id, right?.id)
    })
    return (await Promise.all(changes)).flat()
  }

  const pathOf = ({ before, after }: FileChange): string => (after ?? before)?.path ?? ''
  return pairRenames(await compare('', from, to)).sort((left, right) => compareText(pathOf(left), pathOf(right)))
}

function pairRenames(changes: readonly FileChange[]): FileChange[] {
  const deleted = new Map(
    changes.flatMap((change) => (change.before && !change.after ? [[change.before.id, change] as const] : [])),
  )
  const moved = new Set<FileChange>()
  const paired = changes.map((change) => {
    const origin = change.after && !change.before ? deleted.get(change.after.id) : undefined
    if (!origin || moved.has(origin)) return change
    moved.add(origin)
    return { before: origin.before, after: change.after }
  })
  return paired.filter((change) => !moved.has(change))
}
