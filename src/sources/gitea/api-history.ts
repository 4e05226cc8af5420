import { type GiteaClient, route, withQuery } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { Blame, Changes, Commit, CommitQuery, History } from '../history.js'
import { isByAuthor } from '../history.js'
import type { TreeEntry } from '../tree.js'
import { compareTrees } from './api-changes.js'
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
    const [first, ...others] = new Set(
      [...ahead.values()].flatMap(({ parents }) => parents).filter((id) => !ahead.has(id)),
    )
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
