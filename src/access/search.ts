import { withDeadline } from '../core/abort.js'
import { ExternalServiceError, fallBackTo, GatewayError, ValidationError } from '../core/errors.js'
import type { FileFilter } from '../core/selection.js'
import { showControls } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { Excerpt } from '../search/excerpts.js'
import { formatMatches } from '../search/excerpts.js'
import type { Patterns, Query } from '../search/patterns.js'
import { readQuestion } from '../search/question.js'
import type { ChangeLog, ChangeLogs } from '../search/ranking/change-log.js'
import { type Judged, Ranking } from '../search/ranking/ranking.js'
import type { FileMatches } from '../search/scan.js'
import type { Target } from '../search/targets.js'
import type { RepositoryInfo } from '../sources/repository-info.js'
import type { FileLocation } from '../sources/tree.js'
import { readForSearch } from './files.js'
import type { GuardedText } from './guarded-text.js'
import { recordSent } from './guarded-text.js'
import { lineAround, type PendingText, pending } from './pending-lines.js'
import { type Coverage, type ScanCoverage, type ScanningDeps, startScan } from './scanning.js'
import { type SearchScope, SearchTargets } from './search-targets.js'

export interface SearchDeps extends ScanningDeps {
  readonly patterns: Patterns
  readonly changeLogs: ChangeLogs
}

export interface CodeQuery extends Query, SearchScope, FileFilter {
  readonly context?: number
  readonly page?: number
}

export interface MatchedFile {
  readonly count: number
  /** Its lines are those of its extracted text. */
  readonly isDocument: boolean
  /** Gives `owner/repo/path`, and records that a name of that repository was sent. */
  name(): string
  /** Yields the matching lines, a few at a time, and records them as sent. */
  show(): Iterable<GuardedText>
}

export interface RankedFile {
  readonly info: RepositoryInfo
  readonly commit: string
  readonly path: string
  /** Its best few lines, each after its number. `undefined` if only its path fits. */
  readonly lines: PendingText | undefined
}

export interface RankedFiles extends Coverage {
  readonly files: RankedFile[]
  /** Words of the question that the index was not asked for. */
  readonly ignored: readonly string[]
}

const HISTORY_MS = 5000
/** With up to this many matches, a file's lines are formatted at once, so that its text need not be kept. */
const FEW_MATCHES = 500

/** Search for one call. Nothing of a repository is sent except under a lease of its own and the caller's policy. */
export class Search {
  readonly #deps: SearchDeps
  readonly #policy: Policy

  constructor(deps: SearchDeps, policy: Policy) {
    this.#deps = deps
    this.#policy = policy
  }

  async code(query: CodeQuery): Promise<{ files: AsyncIterator<MatchedFile>; coverage: ScanCoverage }> {
    const matcher = await this.#deps.patterns.matcherFor(query, this.#policy.call.signal)
    const { files, coverage } = await startScan(this.#deps, this.#policy, query, matcher)
    return { files: matchedFiles(files, query.context ?? 0, this.#policy), coverage }
  }

  /** With no `scopes`, all repositories are searched. */
  async ranked(text: string, scopes: readonly SearchScope[], limit: number): Promise<RankedFiles> {
    const policy = this.#policy
    const question = readQuestion(text)
    const { terms, ignored } = question
    if (terms.length === 0)
      throw new ValidationError('query has no word to look for. search_code finds hashes, symbols and single letters.')
    const opener = new SearchTargets(this.#deps, policy)
    const opened = await Promise.all((scopes.length > 0 ? scopes : [{}]).map((scope) => opener.open(scope)))
    const targets = [...new Map(opened.flat().map((target) => [target.info.fullName, target])).values()]
    const ranking = new Ranking({
      indexer: this.#deps.indexer,
      fileCounts: this.#deps.fileCounts,
      lease: (target) => opener.lease(target),
      read: (...file) => readForSearch(policy, ...file),
      changeLog: (target) => this.#changeLog(target),
      call: policy.call,
    })
    const { files, searched, unindexed } = await ranking.best(targets, question, limit)
    for (const { target } of files) policy.call.trace.recordServed(target.info.fullName)
    return {
      files: files.map((file) => rankedFile(file, policy)),
      ignored,
      searched,
      unsearched: [...unindexed, ...opener.leftOut],
    }
  }

  /** The order would tell words of commit messages, which belong to the history toolset. Without them it is only coarser. */
  async #changeLog({ tree, gitDir }: Target): Promise<ChangeLog | undefined> {
    const { call, redactor, allowsToolset } = this.#policy
    if (!allowsToolset('history')) return undefined
    const late = (): Error => new ExternalServiceError('The history is slow to read.')
    const read = (signal: AbortSignal): Promise<ChangeLog | undefined> =>
      this.#deps.changeLogs.of(tree.commit, gitDir, redactor.searchable, { ...call, signal })
    return withDeadline(call.signal, HISTORY_MS, late, read).catch(fallBackTo(undefined, GatewayError))
  }
}

function rankedFile({ target: { info, tree }, file: { path }, evidence }: Judged, policy: Policy): RankedFile {
  const lines =
    evidence?.lines.map(({ number, firstHit }) => ({ number, ...lineAround(evidence.redacted, firstHit) })) ?? []
  const text = lines.map((line) => `${line.number}: ${line.text}`).join('\n')
  const marks = lines.flatMap((line) => line.marks)
  return { info, commit: tree.commit, path, lines: text ? pending(policy, tree.locate(path), text, marks) : undefined }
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
    const shown = count <= FEW_MATCHES ? [...excerpts] : excerpts
    yield { count, isDocument: file.document !== undefined, ...senders(shown, target.tree.locate(path), policy) }
  }
}

/** This is a separate function so that its closure does not keep the file's text in memory. */
function senders(
  excerpts: Iterable<Excerpt>,
  location: FileLocation,
  policy: Policy,
): Pick<MatchedFile, 'name' | 'show'> {
  function* show(): Generator<GuardedText> {
    for (const { lines, marks } of excerpts) yield recordSent(policy, location, lines.join('\n'), marks)
  }
  function name(): string {
    policy.call.trace.recordServed(location.repository)
    return showControls(`${location.repository}/${location.path}`)
  }
  return { name, show }
}
