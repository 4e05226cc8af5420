import { type GiteaClient, route, withQuery } from '../../clients/gitea.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { Blame, Changes, Commit, CommitQuery, History } from '../history.js'
import { isByAuthor } from '../history.js'
import type { TreeEntry } from '../tree.js'
import { compareTrees } from './api-changes.js'
import { ApiObjects } from './api-objects.js'
import * as schemas from './history-schemas.js'
import { eachItem } from './pages.js'

/** How far the API is paged to find a merge base, or commits that pass a filter which it lacks. */
export const MAX_API_COMMITS = 2000

/** As much history as Gitea's API can give, for when there is no mirror. */
export class ApiHistory implements History {
  readonly whyNoMirror: string
  readonly #client: GiteaClient
  readonly #fullName: string
  readonly #call: Call

  constructor(client: GiteaClient, fullName: string, whyNoMirror: string, call: Call) {
    this.whyNoMirror = whyNoMirror
    this.#client = client
    this.#fullName = fullName
    this.#call = call
  }

  async commit(id: string): Promise<Commit> {
    const path = route`api/v1/repos/${this.#fullName.split('/')}/git/commits/${id}?stat=false&files=false&verification=true`
    const found = await this.#client.json(path, schemas.commit, this.#call)
    return found ? this.#notingLostText(found) : this.#lacks(`Gitea no longer has commit ${id}`)
  }

  async *commits({
    head,
    exclude,
    path,
    author,
    since = -Infinity,
    until = Infinity,
  }: CommitQuery): AsyncGenerator<Commit> {
    // Gitea hands the path to git as a pathspec.
    const query = {
      sha: head,
      not: exclude,
      path: path && `:(literal)${path}`,
      stat: false,
      files: false,
      verification: false,
    }
    const list = withQuery(route`api/v1/repos/${this.#fullName.split('/')}/commits`, query)
    let passedOver = 0
    for await (const commit of eachItem(this.#client, list, schemas.commits, this.#call)) {
      if (commit.committer.time < since) return
      if (commit.committer.time <= until && isByAuthor(commit, author)) yield this.#notingLostText(commit)
      else if (++passedOver > MAX_API_COMMITS) this.#lacks(`Over ${MAX_API_COMMITS} commits would have to be searched`)
    }
  }

  /** Of the commits just outside what only `head` has, the one that no other of them descends from. */
  async mergeBase(base: string, head: string): Promise<string | undefined> {
    const ahead = new Map<string, Commit>()
    for await (const commit of this.commits({ head, exclude: base })) {
      if (ahead.set(commit.id, commit).size > MAX_API_COMMITS)
        this.#lacks(`The two are over ${MAX_API_COMMITS} commits apart`)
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
    const objects = new ApiObjects(this.#client, this.#fullName)
    const readTree = async (name: string, recursive: boolean): Promise<TreeEntry[]> =>
      (await objects.readTree({ name, commit: to }, recursive, this.#call)) ??
      this.#lacks('Gitea cannot list the files')
    return { from, to, files: await compareTrees(from, to, readTree), findsEditedRenames: false }
  }

  async blame(): Promise<Blame> {
    return this.#lacks("Gitea's API has no blame. list_commits with path shows who changed the file")
  }

  #notingLostText(commit: Commit): Commit {
    if ((commit.message + commit.author.name).includes('\ufffd'))
      this.#call.trace.remarks.add(
        "Gitea's API has lost the letters of a commit that is not UTF-8. A mirror can decode them.",
      )
    return commit
  }

  #lacks(problem: string): never {
    throw new ExternalServiceError(`${problem}. There is no mirror to read instead: ${this.whyNoMirror}.`)
  }
}
