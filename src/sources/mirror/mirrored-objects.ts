import type { Git } from '../../clients/git.js'
import { GitError } from '../../clients/git-process.js'
import { finishesWithin } from '../../core/abort.js'
import type { Call } from '../../core/call.js'
import { GatewayError, problemOf } from '../../core/errors.js'
import { GitObjects } from '../git/git-objects.js'
import type { LfsPointer, ObjectStore, OnDisk, TreeAt } from '../host.js'
import type { FileAt, TreeEntry } from '../tree.js'
import type { Mirror } from './mirror.js'
import type { UpstreamRepository } from './mirror-updater.js'

/** Leaves 15 s of the call's deadline for the API to answer instead. */
export const MIRROR_WAIT_MS = 30_000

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

  /** Always asks Gitea, because a mirror keeps commits that Gitea has dropped. */
  findCommit(id: string, call: Call): Promise<string | undefined> {
    return this.#api.findCommit(id, call)
  }

  async readTagMessage(name: string, call: Call): Promise<string | undefined> {
    return this.#api.readTagMessage?.(name, call)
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

  async readHead(file: FileAt, maxBytes: number, call: Call): Promise<Buffer | undefined> {
    return this.#api.readHead?.(file, maxBytes, call)
  }

  readLfs(file: FileAt, pointer: LfsPointer, call: Call): Promise<Buffer | undefined> {
    return this.#api.readLfs(file, pointer, call)
  }

  async onDisk(commits: readonly string[], call: Call): Promise<OnDisk> {
    const upstream = { ...this.#upstream, needed: commits }
    // The first update may have begun before these commits were pushed, so a second one is waited for.
    for (let updates = 0; ; updates += 1) {
      const isReadable = this.#mirror.use(upstream)
      if (isReadable && (await Promise.all(commits.map((commit) => this.#has(commit, call)))).every(Boolean))
        return { gitDir: this.#mirror.gitDir }
      if (updates === 2) return { whyNot: 'no branch or tag leads to the commit' }
      const waitMs = call.startedAt + MIRROR_WAIT_MS - performance.now()
      try {
        if (!(await finishesWithin(this.#mirror.update(upstream), waitMs, call.signal)))
          return { whyNot: 'it is still being made', isPending: true }
      } catch (error) {
        if (call.signal.aborted || !(error instanceof GatewayError)) throw error
        return { whyNot: problemOf(error) }
      }
    }
  }

  /** Called when a git command has failed on the mirror. */
  reportDamage(): void {
    this.#mirror.rebuild(this.#upstream)
  }

  /** Set `mayBeAbsent` when asking for a path that may not exist, so that a miss is not taken for damage. */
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
      this.#mirror.updateInBackground({ ...this.#upstream, needed: [commit] })
      return read(this.#api)
    }
    // A fetch may have brought the commit since the first read.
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
