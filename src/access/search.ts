import { setMaxListeners } from 'node:events'
import { withDeadline } from '../core/abort.js'
import { ExternalServiceError, GatewayError, NotFoundError, problemOf, ValidationError } from '../core/errors.js'
import { nameOf } from '../core/links.js'
import { showControls } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { Excerpt } from '../search/excerpts.js'
import { formatMatches } from '../search/excerpts.js'
import type { FileCountsCache } from '../search/file-counts.js'
import type { Indexer } from '../search/indexer.js'
import type { Patterns, Query } from '../search/patterns.js'
import { readQuestion } from '../search/question.js'
import { type FileMatches, Scan } from '../search/scan.js'
import type { Target } from '../search/targets.js'
import { awaitIndex, chooseRepositories, INDEX_WAIT_MS, indexRequestFor } from '../search/targets.js'
import type { RepositoryInfo } from '../sources/repository-info.js'
import type { Source } from '../sources/source.js'
import type { FileLocation, Revision } from '../sources/tree.js'
import { deniedPaths, readForSearch } from './files.js'
import type { GuardedText } from './guarded-text.js'
import { recordSent } from './guarded-text.js'
import { openAllowed } from './repositories.js'

export interface SearchDeps {
  readonly source: Source
  /** `undefined` without a cache on disk. */
  readonly indexer: Indexer | undefined
  readonly patterns: Patterns
  readonly fileCounts: FileCountsCache
  readonly maxRepositories: number
}

export interface CodeQuery extends Query {
  readonly owner?: string
  readonly repo?: string
  readonly ref?: string
  readonly glob?: string
  readonly context?: number
  readonly page?: number
}

export interface Coverage {
  readonly searched: number
  readonly unsearched: readonly (readonly [repository: string, why: string])[]
}

export interface MatchedFile {
  readonly count: number
  /** Yields the matching lines, a few at a time, and records them as sent. */
  show(): Iterable<GuardedText>
}

export interface CodeMatches extends Coverage {
  readonly files: AsyncIterator<MatchedFile>
  /** Some of these grow as `files` is read. */
  readonly progress: Pick<
    Scan,
    'picked' | 'guessed' | 'skipped' | 'submodules' | 'selection' | 'bytesRead' | 'stoppedAt'
  >
  /** Set for a search in one repository. */
  readonly single: { readonly repository: string; readonly revision: Revision } | undefined
}

export interface RankedFile {
  readonly info: RepositoryInfo
  readonly commit: string
  readonly path: string
}

export interface RankedFiles extends Coverage {
  readonly files: RankedFile[]
  /** Words of the question that the index was not asked for. */
  readonly ignored: readonly string[]
}

/** The index is asked for this many extra results, since denied files are dropped from its answer. */
const SPARE_RESULTS = 200
/** With up to this many matches, a file's lines are formatted at once, so that its text need not be kept. */
const FEW_MATCHES = 500

/** Search for one call. A repository is searched, or counted, only under a live lease and the caller's policy. */
export class Search {
  readonly #deps: SearchDeps
  readonly #policy: Policy

  constructor(deps: SearchDeps, policy: Policy) {
    this.#deps = deps
    this.#policy = policy
  }

  async code(query: CodeQuery): Promise<CodeMatches> {
    const { indexer, fileCounts, patterns } = this.#deps
    const policy = this.#policy
    const { call } = policy
    const { page = 1 } = query
    const matcher = await patterns.matcherFor(query, call.signal)
    const { targets, leftOut } = await this.#targets(query)
    const tree = query.owner && query.repo ? targets[0]?.tree : undefined
    call.trace.commit = tree?.commit
    const scan = new Scan({
      indexer,
      fileCounts,
      matcher,
      call,
      read: (...file) => readForSearch(policy, ...file),
    })
    await scan.prepare(targets, query.glob)
    return {
      files: matchedFiles(scan.files(page > 1), query.context ?? 0, policy),
      progress: scan,
      searched: scan.searched.length,
      unsearched: [...scan.unsearched, ...leftOut],
      single: tree && { repository: tree.repository, revision: tree.revision },
    }
  }

  async ranked(question: string, limit: number): Promise<RankedFiles> {
    const { indexer } = this.#deps
    const { call } = this.#policy
    const { terms, ignored } = readQuestion(question)
    if (terms.length === 0)
      throw new ValidationError('query has no word to look for. search_code finds hashes, symbols and single letters.')
    const { targets, leftOut } = await this.#targets({})
    const commits = targets.map(({ tree }) => tree.commit)
    indexer?.store.noteSearched(commits)
    const lacking = (await indexer?.store.read((reader) => reader.ask(call.signal, 'lacking', commits))) ?? commits
    const awaited = targets.filter(({ tree }) => lacking.includes(tree.commit))
    const statuses = await awaitIndex(indexer, awaited, call)
    const { files, indexed } = await this.#best(targets, terms, limit)
    for (const { info } of files) call.trace.recordServed(info.fullName)
    const unindexed = targets
      .filter(({ tree }) => !indexed.includes(tree.commit))
      .map((target) => [target.tree.repository, statuses.get(target)?.why ?? 'not yet indexed'] as const)
    return { files, ignored, searched: targets.length - unindexed.length, unsearched: [...unindexed, ...leftOut] }
  }

  async #best(
    targets: readonly Target[],
    terms: readonly string[],
    limit: number,
  ): Promise<{ files: RankedFile[]; indexed: readonly string[] }> {
    const { signal } = this.#policy.call
    const commits = targets.map(({ tree }) => tree.commit)
    for (let asked = limit + SPARE_RESULTS; ; asked *= 10) {
      const { ranked = [], indexed = [] } =
        (await this.#deps.indexer?.store.read((reader) => reader.ask(signal, 'rank', commits, terms, asked))) ?? {}
      const files = ranked.flatMap(({ commit, path }) =>
        targets
          .filter((target) => target.tree.commit === commit && !target.denied.has(path))
          .map(({ repository }) => ({ info: repository.info, commit, path })),
      )
      if (files.length >= limit || ranked.length < asked) return { files: files.slice(0, limit), indexed }
    }
  }

  async #targets({
    owner,
    repo,
    ref,
  }: Partial<CodeQuery>): Promise<{ targets: Target[]; leftOut: [string, string][] }> {
    const { source, maxRepositories } = this.#deps
    const { call, allowsRepository } = this.#policy
    const open = async (fullName: string): Promise<Target[]> => {
      const repository = await openAllowed(source, nameOf(fullName), this.#policy)
      const tree = await repository.tree(ref)
      if (tree && ref === undefined) this.#deps.indexer?.noteDefault(indexRequestFor(tree, call))
      return tree ? [{ repository, tree, denied: await deniedPaths(this.#policy, tree) }] : []
    }
    if (owner && repo) return { targets: await open(`${owner}/${repo}`), leftOut: [] }
    if (ref) throw new ValidationError('ref needs both owner and repo. Without it, default branches are searched.')

    const isWanted = (part: string, wanted: string = part): boolean => part.toLowerCase() === wanted.toLowerCase()
    const named = (await source.list(call)).filter(({ fullName }) => {
      const name = nameOf(fullName)
      return allowsRepository(fullName) && isWanted(name.owner, owner) && isWanted(name.repo, repo)
    })
    if (named.length === 0 && (owner || repo))
      throw new NotFoundError(
        `No repository has that ${owner ? 'owner' : 'name'}. list_repositories shows those that there are.`,
      )
    const all = named.filter(({ empty }) => !empty)
    const chosen = new Set(await chooseRepositories(source, all, maxRepositories, call))
    const failed: [string, string][] = []
    // One slow repository must not hold up the others.
    const waitMs = call.startedAt + INDEX_WAIT_MS - performance.now()
    const late = (): Error => new ExternalServiceError('it did not answer in time')
    setMaxListeners(0, call.signal)
    const opened = [...chosen].map(({ fullName }) =>
      withDeadline(call.signal, waitMs, late, () => open(fullName)).catch((error) => {
        if (!(error instanceof GatewayError) || call.signal.aborted) throw error
        // A repository that has just been closed must not be named.
        if (error.kind !== 'not_found') failed.push([fullName, problemOf(error)])
        return []
      }),
    )
    const targets = (await Promise.all(opened)).flat()
    const over = all
      .filter((info) => !chosen.has(info))
      .map(({ fullName }): [string, string] => [fullName, 'past INDEX_MAX_REPOS; name it to search it'])
    return { targets, leftOut: [...failed.sort(), ...over] }
  }
}

async function* matchedFiles(
  files: AsyncIterable<FileMatches>,
  context: number,
  policy: Policy,
): AsyncGenerator<MatchedFile> {
  for await (const { target, path, file, matches } of files) {
    const count = matches.lines.length
    const name = policy.redactor.redact(showControls(`${target.tree.repository}/${path}`))
    const excerpts = formatMatches(name, file.redacted, matches, context)
    yield matchedFile(count, count <= FEW_MATCHES ? [...excerpts] : excerpts, target.tree.locate(path), policy)
  }
}

/** This is a separate function so that its closure does not keep the file's text in memory. */
function matchedFile(count: number, excerpts: Iterable<Excerpt>, location: FileLocation, policy: Policy): MatchedFile {
  function* show(): Generator<GuardedText> {
    for (const { lines, marks } of excerpts) yield recordSent(policy, location, lines.join('\n'), marks)
  }
  return { count, show }
}
