import type { Call } from '../core/call.js'
import { ExternalServiceError, problemOf, ValidationError } from '../core/errors.js'
import { readingsOf, type Selection } from '../core/selection.js'
import { compareText } from '../core/text.js'
import type { FileContent, TreeEntry } from '../sources/contract.js'
import { countFiles, type FileCounts, type FileCountsCache, type SkipReason } from './file-counts.js'
import type { Candidate, IndexedFile, Narrowed } from './index/reader.js'
import type { Indexer } from './indexer.js'
import type { LineMatches, Matcher } from './line-matches.js'
import { trigramQuery } from './required-literals.js'
import type { IndexStatus, Target } from './targets.js'
import { awaitIndex } from './targets.js'

/** The guards, as a scan needs them. */
export interface Lens {
  denies(target: Target, path: string): boolean
  screened(content: FileContent): string
  holdsOwnSecret(text: string): boolean
  withoutMarks(screened: string): string
}

export interface ScanDeps {
  readonly indexer: Indexer | undefined
  readonly fileCounts: FileCountsCache
  readonly matcher: Matcher
  readonly lens: Lens
  readonly call: Call
}

export interface FileMatches {
  readonly target: Target
  readonly path: string
  /** Screened. */
  readonly text: string
  readonly matches: LineMatches
}

export const SCAN_MS = 20_000
/** Of a call's 45 s. */
const LATEST_STOP_MS = 40_000
const READ_AHEAD_FILES = 16
const READ_AHEAD_BYTES = 2 * 1024 * 1024

/** Goes through the files that may match, in a fixed order, and confirms each match on the screened text. */
export class Scan {
  searched: readonly Target[] = []
  /** Repositories that are left out, and why. */
  readonly unsearched: [repository: string, why: string][] = []
  /** How many files the glob picks, and how many of those are left out, by reason. */
  picked = 0
  guessed = 0
  readonly skipped = new Map<SkipReason, number>()
  /** Each after its repository's name. */
  readonly submodules: string[] = []
  selection: Selection = readingsOf(undefined)[0]
  bytesRead = 0
  /** Set if time ran out. */
  stoppedAt: string | undefined
  readonly #deps: ScanDeps
  #narrowed = new Map<string, Narrowed>()

  constructor(deps: ScanDeps) {
    this.#deps = deps
  }

  /** Finds out what can be searched. It comes before `files`. */
  async prepare(targets: readonly Target[], glob: string | undefined): Promise<void> {
    const gaps = await this.#awaitIndex(targets)
    this.searched = targets.filter((target) => this.#admit(target, gaps.get(target), targets.length))
    for (const [index, selection] of readingsOf(glob).entries()) {
      const fileCounts: [Target, FileCounts][] = []
      for (const target of this.searched) fileCounts.push([target, await this.#counts(target, selection)])
      if (index === 0 || fileCounts.some(([, { picked }]) => picked > 0)) this.#select(selection, fileCounts)
      if (this.picked > 0) return
    }
  }

  /** A later page gets more time, since it has to get further than the one that named it. */
  async *files(isLaterPage: boolean): AsyncGenerator<FileMatches> {
    const { matcher, lens, call } = this.#deps
    const stopAt = Math.min(
      call.startedAt + LATEST_STOP_MS,
      isLaterPage ? Number.POSITIVE_INFINITY : performance.now() + SCAN_MS,
    )
    for await (const batch of this.#batches()) {
      const contents = await Promise.all(batch.map(([target, candidate]) => this.#read(target, candidate)))
      for (const [index, [target, [path, , , isClean]]] of batch.entries()) {
        call.signal.throwIfAborted()
        if (performance.now() > stopAt) {
          this.stoppedAt = `${target.tree.repository}/${path}`
          return
        }
        const content = contents[index]
        if (content?.kind !== 'text') continue
        // The file counts know this only of indexed files.
        if (content.guessed && !content.source && !this.#isIndexed(target)) this.guessed += 1
        this.bytesRead += content.size
        // A file that the index found clean need not be screened again, unless it holds a credential of ours, or
        // the index may have decoded it otherwise.
        const isHarmless = isClean === 1 && content.encoding === 'UTF-8' && !lens.holdsOwnSecret(content.text)
        const text = isHarmless ? content.text : lens.screened(content)
        const matches = await matcher.find(isHarmless ? text : lens.withoutMarks(text))
        if (matches.lines.length > 0) yield { target, path, text, matches }
      }
    }
  }

  async #awaitIndex(targets: readonly Target[]): Promise<Map<Target, IndexStatus>> {
    const { indexer, call } = this.#deps
    indexer?.store.noteSearched(targets.map(({ tree }) => tree.commit))
    try {
      this.#narrowed = await this.#narrow(targets)
      const lacking = targets.filter((target) => !this.#isIndexed(target))
      const gaps = await awaitIndex(indexer, lacking, call)
      if (lacking.length > gaps.size) this.#narrowed = await this.#narrow(targets)
      return gaps
    } catch (error) {
      if (!(error instanceof ExternalServiceError) || call.signal.aborted) throw error
      this.#narrowed.clear()
      return new Map(targets.map((target) => [target, { why: problemOf(error), isComing: false }]))
    }
  }

  #isIndexed({ tree }: Target): boolean {
    return this.#narrowed.has(tree.commit)
  }

  /** A single repository that can have no index is read file by file instead. */
  #admit(target: Target, gap: IndexStatus | undefined, targetCount: number): boolean {
    if (this.#isIndexed(target) || (targetCount === 1 && !gap?.isComing)) return true
    this.unsearched.push([target.tree.repository, gap?.why ?? 'not yet indexed'])
    return false
  }

  async #counts(target: Target, selection: Selection): Promise<FileCounts> {
    const { indexer, fileCounts, lens, call } = this.#deps
    const { commit } = target.tree
    const key = JSON.stringify([target.repository.info.folder, commit, selection.key])
    const known = this.#isIndexed(target) ? fileCounts.get(key) : undefined
    if (known) return known
    const indexed = this.#isIndexed(target)
      ? await indexer?.store.read((reader) => reader.ask(call.signal, 'files', commit))
      : undefined
    const files = indexed ?? (await entriesOf(target)).flatMap(asIndexedFile)
    const counts = await countFiles(files, selection, (path) => lens.denies(target, path), call.signal)
    if (indexed) fileCounts.set(key, counts)
    return counts
  }

  #select(selection: Selection, fileCounts: readonly [Target, FileCounts][]): void {
    this.selection = selection
    this.submodules.length = 0
    for (const [{ tree }, { picked, guessed, skipped, submodules }] of fileCounts) {
      this.picked += picked
      this.guessed += guessed
      for (const [why, count] of skipped) this.#skip(why, count)
      for (const path of submodules) this.submodules.push(`${tree.repository}/${path}`)
    }
  }

  /** A batch may span repositories, so that their git processes start and read side by side. */
  async *#batches(): AsyncGenerator<[Target, Candidate][]> {
    let [batch, bytes]: [[Target, Candidate][], number] = [[], 0]
    for (const target of this.searched) {
      for (const candidate of await this.#candidatesOf(target)) {
        const [path, , size] = candidate
        if (!this.selection.picks(path) || this.#deps.lens.denies(target, path)) continue
        batch.push([target, candidate])
        bytes += size
        if (batch.length < READ_AHEAD_FILES && bytes < READ_AHEAD_BYTES) continue
        yield batch
        batch = []
        bytes = 0
      }
    }
    yield batch
  }

  async #narrow(targets: readonly Target[]): Promise<Map<string, Narrowed>> {
    const { indexer, matcher, call } = this.#deps
    const commits = targets.map(({ tree }) => tree.commit)
    const query = trigramQuery(matcher.needs)
    return (await indexer?.store.read((reader) => reader.ask(call.signal, 'narrow', commits, query))) ?? new Map()
  }

  /** Every file, where the index lacks the commit or has lost it meanwhile. */
  async #candidatesOf(target: Target): Promise<readonly Candidate[]> {
    const { commit } = target.tree
    const narrowed =
      this.#isIndexed(target) && (this.#narrowed.get(commit) ?? (await this.#narrow([target])).get(commit))
    if (narrowed) return narrowed
    const files = (await entriesOf(target)).filter(({ kind }) => kind === 'file')
    return files.map(({ path, id, size }): Candidate => [path, id, size ?? -1, 0]).sort(([a], [b]) => compareText(a, b))
  }

  async #read({ tree }: Target, [path, id, size]: Candidate): Promise<FileContent | undefined> {
    try {
      const content = await tree.read({ path, id, kind: 'file', size: size < 0 ? undefined : size })
      if (content.kind === 'text' && !content.lfs) return content
      this.#skip(content.lfs ? 'in Git LFS' : 'binary', 1)
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error
      this.#skip('too large', 1)
    }
    return undefined
  }

  #skip(why: SkipReason, count: number): void {
    this.skipped.set(why, (this.skipped.get(why) ?? 0) + count)
  }
}

async function entriesOf({ tree }: Target): Promise<readonly TreeEntry[]> {
  return tree.list(await tree.entry(''), true)
}

function asIndexedFile({ kind, path }: TreeEntry): IndexedFile[] {
  if (kind === 'folder') return []
  return [kind === 'file' ? [path] : [path, kind]]
}
