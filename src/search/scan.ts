import type { Call } from '../core/call.js'
import { documentFormatOf } from '../core/document-formats.js'
import { ExternalServiceError, problemOf } from '../core/errors.js'
import type { RedactedFile } from '../core/redacted-file.js'
import { searchableText } from '../core/redacted-text.js'
import { type FileFilter, interpretFilter, interpretGlob, type Selection } from '../core/selection.js'
import { compareText } from '../core/text.js'
import { FileTooLargeError } from '../sources/file-content.js'
import type { Tree, TreeEntry } from '../sources/tree.js'
import { countFiles, countIndexedFiles, type FileCounts, type FileCountsCache, type SkipReason } from './file-counts.js'
import type { Candidate, IndexedFile, Narrowed } from './index/reader.js'
import type { Indexer } from './indexer.js'
import type { LineMatches, Matcher } from './line-matches.js'
import type { IndexStatus, LeaseTarget, Target } from './targets.js'
import { awaitIndex, isUnchanged, leaseSome } from './targets.js'

export interface ScanDeps<Found extends LineMatches> {
  readonly indexer: Indexer | undefined
  readonly fileCounts: FileCountsCache
  readonly matcher: Matcher<Found>
  /** A scan reads only through its caller, so it never holds raw content. */
  readonly read: (tree: Tree, file: TreeEntry, isIndexedAsClean: boolean) => Promise<RedactedFile>
  readonly lease: LeaseTarget
  readonly call: Call
}

export interface FileMatches<Found extends LineMatches = LineMatches> {
  readonly target: Target
  readonly path: string
  readonly file: RedactedFile
  readonly matches: Found
}

export const SCAN_MS = 20_000
/** Leaves 5 s of the call's deadline for sending what was found. */
const LATEST_STOP_MS = 40_000
const MAX_NAMED_SUBMODULES = 3
const READ_AHEAD_FILES = 16
const READ_AHEAD_BYTES = 2 * 1024 * 1024

/** Goes through the files that may match, in a fixed order, and confirms each match on the redacted text. */
export class Scan<Found extends LineMatches = LineMatches> {
  /** Repositories that are left out, and why. */
  readonly unsearched: [repository: string, why: string][] = []
  selection: Selection = interpretGlob(undefined)[0]
  bytesRead = 0
  /** The file or repository at which time ran out, if it did. */
  stoppedAt: string | undefined
  readonly #deps: ScanDeps<Found>
  readonly #narrowed = new Map<string, Narrowed>()
  /** The targets that are searched, in order. */
  #counts = new Map<Target, FileCounts>()
  /** What the file counts know only of indexed files. */
  readonly #whileReading = { guessed: 0, skipped: new Map<SkipReason, number>() }

  constructor(deps: ScanDeps<Found>) {
    this.#deps = deps
  }

  get searched(): number {
    return this.#counts.size
  }

  /** How many files the filter picks. */
  get picked(): number {
    return [...this.#counts.values()].reduce((sum, { picked }) => sum + picked, 0)
  }

  get documents(): number {
    return [...this.#counts.values()].reduce((sum, { documents }) => sum + documents, 0)
  }

  get guessed(): number {
    return [...this.#counts.values(), this.#whileReading].reduce((sum, { guessed }) => sum + guessed, 0)
  }

  /** How many of the picked files are left out, by reason. */
  get skipped(): ReadonlyMap<SkipReason, number> {
    const total = new Map<SkipReason, number>()
    for (const { skipped } of [...this.#counts.values(), this.#whileReading])
      for (const [why, count] of skipped) total.set(why, (total.get(why) ?? 0) + count)
    return total
  }

  /** Each as `owner/repo/path`. */
  get submodules(): readonly string[] {
    return [...this.#counts].flatMap(([{ tree }, { submodules }]) =>
      submodules.map((path) => `${tree.repository}/${path}`),
    )
  }

  /** Determines what can be searched. It must be called before `files`. */
  async prepare(targets: readonly Target[], filter: FileFilter): Promise<void> {
    const statuses = await this.#awaitIndex(targets)
    const searched = targets.filter((target) => this.#isSearchable(target, statuses.get(target), targets.length))
    for (const [index, selection] of interpretFilter(filter).entries()) {
      const counts = new Map<Target, FileCounts>()
      for (const target of searched) counts.set(target, await this.#count(target, selection))
      if (index === 0 || [...counts.values()].some(({ picked }) => picked > 0))
        [this.selection, this.#counts] = [selection, counts]
      if (this.picked > 0) break
    }
    // The result names a few submodules, and a path is sent only under a lease.
    const named = [...this.#counts].filter(([, { submodules }]) => submodules.length > 0).slice(0, MAX_NAMED_SUBMODULES)
    const current = await leaseSome(
      targets,
      named.map(([target]) => target),
      this.#deps.lease,
    )
    if (!current) return
    this.unsearched.length = 0
    await this.prepare(current, filter)
  }

  /** A later page gets more time, since it has to get further than the one that named it. */
  files(isLaterPage: boolean): AsyncGenerator<FileMatches<Found>> {
    const latest = this.#deps.call.startedAt + LATEST_STOP_MS
    return this.#scan([...this.#counts.keys()], isLaterPage ? latest : Math.min(latest, performance.now() + SCAN_MS))
  }

  async *#scan(targets: readonly Target[], stopAt: number): AsyncGenerator<FileMatches<Found>> {
    const { lease } = this.#deps
    for await (const batch of this.#batches(targets)) {
      const { read, stoppedAt } = await this.#match(batch, stopAt)
      // Only a repository with a match costs a lease.
      const leased = await Promise.all(
        read.map(({ target, matches }) => (matches.lines.length > 0 ? lease(target) : target)),
      )
      for (const [index, found] of read.entries()) {
        if (!this.#counts.has(found.target)) continue
        this.bytesRead += found.file.size
        if (!isUnchanged(found.target, leased[index])) yield* this.#scanInstead(found.target, leased[index], stopAt)
        else if (found.matches.lines.length > 0) yield found
        if (this.stoppedAt) return
      }
      this.stoppedAt = stoppedAt
      if (stoppedAt) return
    }
  }

  /** For a target whose lease shows a push that the list did not, or no access. None of its files has been yielded. */
  async *#scanInstead(
    outdated: Target,
    current: Target | undefined,
    stopAt: number,
  ): AsyncGenerator<FileMatches<Found>> {
    this.#counts.delete(outdated)
    if (!current || !this.#isSearchable(current, (await this.#awaitIndex([current])).get(current), Infinity)) return
    this.#counts.set(current, await this.#count(current, this.selection))
    yield* this.#scan([current], stopAt)
  }

  async #match(
    batch: readonly [Target, Candidate][],
    stopAt: number,
  ): Promise<{ read: FileMatches<Found>[]; stoppedAt?: string }> {
    const { matcher, call } = this.#deps
    const files = await Promise.all(batch.map(([target, candidate]) => this.#read(target, candidate)))
    const read: FileMatches<Found>[] = []
    for (const [index, [target, [path]]] of batch.entries()) {
      call.signal.throwIfAborted()
      if (performance.now() > stopAt)
        return { read, stoppedAt: target.tree.repository + (target.isLeased ? `/${path}` : '') }
      const file = files[index]
      if (!file?.decoding) continue
      if (file.decoding.guessed && !file.decoding.source && !this.#isIndexed(target)) this.#whileReading.guessed += 1
      read.push({ target, path, file, matches: await matcher.find(searchableText(file.redacted), path) })
    }
    return { read }
  }

  async #awaitIndex(targets: readonly Target[]): Promise<Map<Target, IndexStatus>> {
    const { indexer, call } = this.#deps
    indexer?.store.noteSearched(targets.map(({ tree }) => tree.commit))
    try {
      await this.#narrow(targets)
      const lacking = targets.filter((target) => !this.#isIndexed(target))
      const statuses = await awaitIndex(indexer, lacking, call)
      if (lacking.length > statuses.size) await this.#narrow(targets)
      return statuses
    } catch (error) {
      if (!(error instanceof ExternalServiceError) || call.signal.aborted) throw error
      for (const { tree } of targets) this.#narrowed.delete(tree.commit)
      return new Map(targets.map((target) => [target, { why: problemOf(error), isComing: false }]))
    }
  }

  #isIndexed({ tree }: Target): boolean {
    return this.#narrowed.has(tree.commit)
  }

  /** A single repository that can have no index is read file by file instead. */
  #isSearchable(target: Target, status: IndexStatus | undefined, targetCount: number): boolean {
    if (this.#isIndexed(target) || (targetCount === 1 && !status?.isComing)) return true
    this.unsearched.push([target.tree.repository, status?.why ?? 'not yet indexed'])
    return false
  }

  async #count(target: Target, selection: Selection): Promise<FileCounts> {
    const { indexer, fileCounts, call } = this.#deps
    const indexed =
      this.#isIndexed(target) && (await countIndexedFiles(target, selection, indexer?.store, fileCounts, call.signal))
    return (
      indexed || countFiles((await entriesOf(target)).flatMap(asIndexedFile), selection, target.denied.has, call.signal)
    )
  }

  /** A batch may span repositories, so that their git processes start and read side by side. */
  async *#batches(targets: readonly Target[]): AsyncGenerator<[Target, Candidate][]> {
    let [batch, bytes]: [[Target, Candidate][], number] = [[], 0]
    for (const target of targets) {
      for (const candidate of await this.#candidatesOf(target)) {
        if (!this.#counts.has(target)) break
        const [path, , size] = candidate
        if (!this.selection.picks(path) || target.denied.has(path)) continue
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

  async #candidates(commits: readonly string[]): Promise<Map<string, Narrowed> | undefined> {
    const { indexer, matcher, call } = this.#deps
    return indexer?.store.read((reader) => reader.ask(call.signal, 'narrow', commits, matcher.needs))
  }

  async #narrow(targets: readonly Target[]): Promise<void> {
    const commits = targets.map(({ tree }) => tree.commit)
    const found = await this.#candidates(commits)
    for (const commit of commits) this.#narrowed.delete(commit)
    for (const [commit, narrowed] of found ?? []) this.#narrowed.set(commit, narrowed)
  }

  /** Returns the files that may match. If the index lacks the commit, or has just lost it, that is every file. */
  async #candidatesOf(target: Target): Promise<readonly Candidate[]> {
    const { commit } = target.tree
    const narrowed =
      this.#isIndexed(target) && (this.#narrowed.get(commit) ?? (await this.#candidates([commit]))?.get(commit))
    if (narrowed) return narrowed
    const files = (await entriesOf(target)).filter(({ kind }) => kind === 'file')
    return files.map(({ path, id, size }): Candidate => [path, id, size ?? -1, 0]).sort(([a], [b]) => compareText(a, b))
  }

  async #read(target: Target, [path, id, size, isClean]: Candidate): Promise<RedactedFile | undefined> {
    try {
      const entry: TreeEntry = { path, id, kind: 'file', size: size < 0 ? undefined : size }
      const file = await this.#deps.read(target.tree, entry, isClean === 1)
      if (file.decoding && !file.lfs) return file
      this.#skip(file.lfs ? 'in Git LFS' : documentFormatOf(path) ? 'unreadable' : 'binary')
    } catch (error) {
      if (error instanceof FileTooLargeError) this.#skip('too large')
      // Its mirror goes when access does, and the error would name the file.
      else if (await this.#deps.lease(target)) throw error
      else this.#counts.delete(target)
    }
    return undefined
  }

  #skip(why: SkipReason): void {
    const { skipped } = this.#whileReading
    skipped.set(why, (skipped.get(why) ?? 0) + 1)
  }
}

async function entriesOf({ tree }: Target): Promise<readonly TreeEntry[]> {
  return tree.list(tree.top, { depth: Infinity })
}

function asIndexedFile({ kind, path }: TreeEntry): IndexedFile[] {
  if (kind === 'folder' || kind === 'special') return []
  return [kind === 'file' ? [path] : [path, kind]]
}
