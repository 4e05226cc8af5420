import type { Call } from '../core/call.js'
import { ExternalServiceError, problemOf } from '../core/errors.js'
import type { RedactedFile } from '../core/redacted-file.js'
import { searchableText } from '../core/redacted-text.js'
import { interpretGlob, type Selection } from '../core/selection.js'
import { compareText } from '../core/text.js'
import { FileTooLargeError } from '../sources/file-content.js'
import type { Tree, TreeEntry } from '../sources/tree.js'
import { countFiles, type FileCounts, type FileCountsCache, type SkipReason } from './file-counts.js'
import type { Candidate, IndexedFile, Narrowed } from './index/reader.js'
import type { Indexer } from './indexer.js'
import type { LineMatches, Matcher } from './line-matches.js'
import { trigramQuery } from './required-literals.js'
import type { IndexStatus, Target } from './targets.js'
import { awaitIndex } from './targets.js'

export interface ScanDeps {
  readonly indexer: Indexer | undefined
  readonly fileCounts: FileCountsCache
  readonly matcher: Matcher
  /** A scan reads only through its caller, so it never holds raw content. */
  readonly read: (tree: Tree, file: TreeEntry, isIndexedAsClean: boolean) => Promise<RedactedFile>
  readonly call: Call
}

export interface FileMatches {
  readonly target: Target
  readonly path: string
  readonly file: RedactedFile
  readonly matches: LineMatches
}

export const SCAN_MS = 20_000
/** Leaves 5 s of the call's deadline for sending what was found. */
const LATEST_STOP_MS = 40_000
const READ_AHEAD_FILES = 16
const READ_AHEAD_BYTES = 2 * 1024 * 1024

/** Goes through the files that may match, in a fixed order, and confirms each match on the redacted text. */
export class Scan {
  searched: readonly Target[] = []
  /** Repositories that are left out, and why. */
  readonly unsearched: [repository: string, why: string][] = []
  /** How many files the glob picks, and how many of those are left out, by reason. */
  picked = 0
  guessed = 0
  readonly skipped = new Map<SkipReason, number>()
  /** Each as `owner/repo/path`. */
  readonly submodules: string[] = []
  selection: Selection = interpretGlob(undefined)[0]
  bytesRead = 0
  /** The file at which time ran out, if it did. */
  stoppedAt: string | undefined
  readonly #deps: ScanDeps
  #narrowed = new Map<string, Narrowed>()

  constructor(deps: ScanDeps) {
    this.#deps = deps
  }

  /** Determines what can be searched. It must be called before `files`. */
  async prepare(targets: readonly Target[], glob: string | undefined): Promise<void> {
    const statuses = await this.#awaitIndex(targets)
    this.searched = targets.filter((target) => this.#isSearchable(target, statuses.get(target), targets.length))
    for (const [index, selection] of interpretGlob(glob).entries()) {
      const fileCounts: [Target, FileCounts][] = []
      for (const target of this.searched) fileCounts.push([target, await this.#counts(target, selection)])
      if (index === 0 || fileCounts.some(([, { picked }]) => picked > 0)) this.#select(selection, fileCounts)
      if (this.picked > 0) return
    }
  }

  /** A later page gets more time, since it has to get further than the one that named it. */
  async *files(isLaterPage: boolean): AsyncGenerator<FileMatches> {
    const { matcher, call } = this.#deps
    const latest = call.startedAt + LATEST_STOP_MS
    const stopAt = isLaterPage ? latest : Math.min(latest, performance.now() + SCAN_MS)
    for await (const batch of this.#batches()) {
      const files = await Promise.all(batch.map(([target, candidate]) => this.#read(target, candidate)))
      for (const [index, [target, [path]]] of batch.entries()) {
        call.signal.throwIfAborted()
        if (performance.now() > stopAt) {
          this.stoppedAt = `${target.tree.repository}/${path}`
          return
        }
        const file = files[index]
        if (!file?.decoding) continue
        // The file counts know this only of indexed files.
        if (file.decoding.guessed && !file.decoding.source && !this.#isIndexed(target)) this.guessed += 1
        this.bytesRead += file.size
        const matches = await matcher.find(searchableText(file.redacted))
        if (matches.lines.length > 0) yield { target, path, file, matches }
      }
    }
  }

  async #awaitIndex(targets: readonly Target[]): Promise<Map<Target, IndexStatus>> {
    const { indexer, call } = this.#deps
    indexer?.store.noteSearched(targets.map(({ tree }) => tree.commit))
    try {
      this.#narrowed = await this.#narrow(targets)
      const lacking = targets.filter((target) => !this.#isIndexed(target))
      const statuses = await awaitIndex(indexer, lacking, call)
      if (lacking.length > statuses.size) this.#narrowed = await this.#narrow(targets)
      return statuses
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
  #isSearchable(target: Target, status: IndexStatus | undefined, targetCount: number): boolean {
    if (this.#isIndexed(target) || (targetCount === 1 && !status?.isComing)) return true
    this.unsearched.push([target.tree.repository, status?.why ?? 'not yet indexed'])
    return false
  }

  async #counts(target: Target, selection: Selection): Promise<FileCounts> {
    const { indexer, fileCounts, call } = this.#deps
    const { commit } = target.tree
    const key = JSON.stringify([target.repository.info.folder, commit, selection.key, target.denied.key])
    const known = this.#isIndexed(target) ? fileCounts.get(key) : undefined
    if (known) return known
    const indexed = this.#isIndexed(target)
      ? await indexer?.store.read((reader) => reader.ask(call.signal, 'files', commit))
      : undefined
    const files = indexed ?? (await entriesOf(target)).flatMap(asIndexedFile)
    const counts = await countFiles(files, selection, target.denied.has, call.signal)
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

  async #narrow(targets: readonly Target[]): Promise<Map<string, Narrowed>> {
    const { indexer, matcher, call } = this.#deps
    const commits = targets.map(({ tree }) => tree.commit)
    const query = trigramQuery(matcher.needs)
    return (await indexer?.store.read((reader) => reader.ask(call.signal, 'narrow', commits, query))) ?? new Map()
  }

  /** Returns the files that may match. If the index lacks the commit, or has just lost it, that is every file. */
  async #candidatesOf(target: Target): Promise<readonly Candidate[]> {
    const { commit } = target.tree
    const narrowed =
      this.#isIndexed(target) && (this.#narrowed.get(commit) ?? (await this.#narrow([target])).get(commit))
    if (narrowed) return narrowed
    const files = (await entriesOf(target)).filter(({ kind }) => kind === 'file')
    return files.map(({ path, id, size }): Candidate => [path, id, size ?? -1, 0]).sort(([a], [b]) => compareText(a, b))
  }

  async #read({ tree }: Target, [path, id, size, isClean]: Candidate): Promise<RedactedFile | undefined> {
    try {
      const entry: TreeEntry = { path, id, kind: 'file', size: size < 0 ? undefined : size }
      const file = await this.#deps.read(tree, entry, isClean === 1)
      if (file.decoding && !file.lfs) return file
      this.#skip(file.lfs ? 'in Git LFS' : 'binary', 1)
    } catch (error) {
      if (!(error instanceof FileTooLargeError)) throw error
      this.#skip('too large', 1)
    }
    return undefined
  }

  #skip(why: SkipReason, count: number): void {
    this.skipped.set(why, (this.skipped.get(why) ?? 0) + count)
  }
}

async function entriesOf({ tree }: Target): Promise<readonly TreeEntry[]> {
  return tree.list(tree.top, { depth: Infinity })
}

function asIndexedFile({ kind, path }: TreeEntry): IndexedFile[] {
  if (kind === 'folder' || kind === 'special') return []
  return [kind === 'file' ? [path] : [path, kind]]
}
