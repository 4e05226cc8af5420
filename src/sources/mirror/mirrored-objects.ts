import type { Git } from '../../clients/git.js'
import { GitError } from '../../clients/git-process.js'
import { withDeadline } from '../../core/abort.js'
import type { Call } from '../../core/call.js'
import { ExternalServiceError } from '../../core/errors.js'
import type { FileAt, OnDisk, TreeEntry } from '../contract.js'
import { GitObjects } from '../git/git-objects.js'
import type { LfsPointer, ObjectStore, TreeAt } from '../host.js'
import type { Mirror } from './mirror.js'
import type { UpstreamRepository } from './mirror-updater.js'

/** Of a call's 45 s, so that the API can still answer after it. */
export const MIRROR_WAIT_MS = 30_000
export const STILL_BEING_MADE = 'it is still being made'

/** Reads from the mirror when it has the commit, and from the API otherwise, so that no read waits for a clone. */
export class MirroredObjects implements ObjectStore {
  readonly #api: ObjectStore
  readonly #disk: GitObjects
  readonly #git: Git
  readonly #mirror: Mirror
  readonly #upstream: UpstreamRepository

  constructor(api: ObjectStore, git: Git, mirror: Mirror, upstream: UpstreamRepository) {
    this.#api = api
    this.#disk = new GitObjects(git, mirror.gitDir)
    this.#git = git
    this.#mirror = mirror
    this.#upstream = upstream
  }

  /** Always Gitea's to say: a mirror keeps commits that Gitea has dropped. */
  findCommit(id: string, call: Call): Promise<string | undefined> {
    return this.#api.findCommit(id, call)
  }

  readTree(tree: TreeAt, recursive: boolean, call: Call): Promise<TreeEntry[] | undefined> {
    return this.#read(tree.commit, call, (store) => store.readTree(tree, recursive, call), tree.name.includes(':'))
  }

  async blobSize(file: FileAt, call: Call): Promise<number | undefined> {
    return file.size ?? this.#read(file.commit, call, (store) => store.blobSize(file, call))
  }

  readBlob(file: FileAt, size: number, call: Call): Promise<Buffer | undefined> {
    return this.#read(file.commit, call, (store) => store.readBlob(file, size, call))
  }

  readLfs(file: FileAt, pointer: LfsPointer, call: Call): Promise<Buffer | undefined> {
    return this.#api.readLfs(file, pointer, call)
  }

  async onDisk(commits: readonly string[], call: Call): Promise<OnDisk> {
    const late = new ExternalServiceError(STILL_BEING_MADE)
    // The first job may have begun before these commits were pushed.
    for (let round = 0; ; round += 1) {
      const isThere = this.#mirror.use(this.#upstream)
      if (isThere && (await Promise.all(commits.map((commit) => this.#has(commit, call)))).every(Boolean))
        return { gitDir: this.#mirror.gitDir }
      if (round === 2) return { whyNot: 'no branch or tag leads to the commit' }
      const waitMs = call.startedAt + MIRROR_WAIT_MS - performance.now()
      const whyNot = await withDeadline(
        call.signal,
        waitMs,
        () => late,
        () => this.#mirror.update(this.#upstream),
      ).catch((error) => (error === late ? late.message : Promise.reject(error)))
      if (whyNot !== undefined) return { whyNot }
    }
  }

  /** For a git command that failed on the mirror. */
  reportDamage(): void {
    this.#mirror.rebuild(this.#upstream)
  }

  /** `mayBeAbsent`: what is asked for is a guess at a path, not an object that the commit is known to hold. */
  async #read<T>(
    commit: string,
    call: Call,
    read: (store: ObjectStore) => Promise<T | undefined>,
    mayBeAbsent: boolean = false,
  ): Promise<T | undefined> {
    if (!this.#mirror.use(this.#upstream)) return read(this.#api)
    const fromDisk = (): Promise<T | undefined> =>
      read(this.#disk).catch((error) => (error instanceof GitError ? undefined : Promise.reject(error)))
    const found = await fromDisk()
    if (found !== undefined) return found
    if (!(await this.#has(commit, call))) {
      void this.#mirror.update(this.#upstream)
      return read(this.#api)
    }
    // A fetch may have ended between the two questions.
    const again = await fromDisk()
    if (again !== undefined || mayBeAbsent) return again
    const served = await read(this.#api)
    if (served !== undefined) this.reportDamage()
    return served
  }

  async #has(commit: string, { signal }: Call): Promise<boolean> {
    const found = await this.#git.describe(this.#mirror.gitDir, commit, signal).catch(() => signal.throwIfAborted())
    return found !== undefined
  }
}
