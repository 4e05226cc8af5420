import { isRouteRefused } from '../clients/gitea-replies.js'
import { ExternalServiceError, NotFoundError, ValidationError } from '../core/errors.js'
import { memoize } from '../core/memoize.js'
import type { Policy } from '../policy/guards.js'
import type { LineComment, Pull } from '../sources/forge.js'
import type { Revision } from '../sources/tree.js'
import type { Quote, Withheld } from './file-diff.js'
import type { GuardedChanges, GuardedHistory, HistoryAccess } from './history.js'

/** `unknown`: the file has changed, or may have, and the line cannot be followed. */
export type LineStatus = 'same' | 'changed' | 'unknown' | { readonly movedTo: number }

export interface PullDiff {
  readonly head: Revision
  /** Set if the pull request has moved on from `head`. */
  readonly newestHead?: string
  /** Where the diff starts. */
  readonly start: string
  /**
   * `unrelated`: there is no common commit, and `start` is the base's tip. `contained`: the base already had the head,
   * so the diff is empty. `before merge`: likewise, but the merge commit tells where the two had parted.
   */
  readonly startKind: 'merge base' | 'unrelated' | 'contained' | 'before merge'
  readonly history: GuardedHistory
  readonly changes: GuardedChanges
}

export type PullChanges = PullDiff | Withheld

/** A pull request's diff, now and as each review saw it, made from whole files like any other diff. */
export class PullDiffs {
  readonly current = memoize(() => this.#atWantedHead())
  readonly #pull: Pull
  readonly #repository: HistoryAccess
  readonly #policy: Policy
  readonly #compareOnce = memoize((commit: string) => this.#compare(commit))
  readonly #changesBetween = memoize(
    async (from: Revision, to: Revision) => (await this.#repository.history(from, to)).changes(from.commit, to.commit),
    (from) => from.commit,
  )
  readonly #wantedHead: string | undefined

  constructor(pull: Pull, wantedHead: string | undefined, repository: HistoryAccess, policy: Policy) {
    this.#pull = pull
    this.#wantedHead = wantedHead
    this.#repository = repository
    this.#policy = policy
  }

  async quote(comment: LineComment, reviewed: string): Promise<Quote> {
    const found = await this.#asOf(reviewed)
    if ('withheld' in found) return { withheld: 'the commit that was reviewed cannot be read' }
    const { files } = found.changes
    const file =
      files.find(({ after }) => after?.path === comment.path) ??
      files.find(({ before }) => before?.path === comment.path)
    const diff = (await file?.diff()) ?? { withheld: 'the file is not part of the diff' }
    return 'withheld' in diff ? diff : diff.quote(comment)
  }

  /** Works out whether a comment is outdated. Gitea's web page shows that, but its API does not. */
  async lineStatus({ path, side, line }: Omit<LineComment, 'rawHunk'>, reviewed: string): Promise<LineStatus> {
    const shown = await this.current()
    const head = 'withheld' in shown ? this.#pull.head.commit : shown.head.commit
    if (!reviewed || reviewed === head) return 'same'
    const then = await this.#asOf(reviewed)
    if ('withheld' in shown || 'withheld' in then) return 'unknown'
    const changes = await this.#changesBetween(then.head, shown.head)
    const file = changes.files.find(({ before, after }) => (before ?? after)?.path === path)
    if (!file) return 'same'
    if (side === 'old') return 'unknown'
    if (file.after?.path !== path) return 'changed'
    const diff = await file.diff()
    if ('withheld' in diff) return 'unknown'
    const now = diff.lineAfter(line)
    return now === undefined ? 'changed' : now === line ? 'same' : { movedTo: now }
  }

  async #atWantedHead(): Promise<PullChanges> {
    const { number, head } = this.#pull
    // The base repository keeps the head under a ref of its own, which outlasts the branch and the fork.
    const kept = await this.#compare(`refs/pull/${number}/head`)
    const newest = 'withheld' in kept && head.commit ? await this.#compare(head.commit) : kept
    const wanted = this.#wantedHead
    const newestHead = 'withheld' in newest ? head.commit : newest.head.commit
    if (!wanted || newestHead.startsWith(wanted)) return newest
    // Any commit could be named, which is more than the discussions toolset gives.
    const earlier = this.#policy.allowsToolset('history') ? await this.#compare(wanted) : undefined
    if (earlier && !('withheld' in earlier)) return { ...earlier, newestHead }
    throw new ValidationError(
      `The pull request's head is not ${wanted} now, and that commit cannot be shown. Start again without head and page.`,
    )
  }

  async #asOf(commit: string): Promise<PullChanges> {
    const shown = await this.current()
    if ('withheld' in shown || !commit || commit === shown.head.commit) return shown
    // The audit entry names the head, not what an old review saw.
    return this.#compareOnce(commit).finally(() => {
      this.#policy.call.trace.commit = shown.head.commit
    })
  }

  /** A merged head is an ancestor of the base branch, so only the recorded merge base still shows its changes. */
  async #compare(ref: string): Promise<PullChanges> {
    try {
      const base = await this.#repository.requireRevision(this.#pull.mergeBase || `refs/heads/${this.#pull.base.name}`)
      const head = await this.#repository.requireRevision(ref)
      const history = await this.#repository.history(base, head)
      const common = await this.#commonCommit(history, base, head)
      const merged = common === head.commit ? await this.#beforeMerge(head) : undefined
      const start = common ?? base.commit
      const startKind = !common ? 'unrelated' : common === head.commit ? 'contained' : 'merge base'
      return merged ?? { head, start, startKind, history, changes: await history.changes(start, head.commit) }
    } catch (error) {
      if (error instanceof NotFoundError) return { withheld: 'Gitea no longer has its commits' }
      if (isRouteRefused(error)) return { withheld: "Gitea does not let this account read this repository's code" }
      throw error
    }
  }

  /** Without a common commit Gitea may record the base's tip as the merge base, so this computes it again. */
  async #commonCommit(history: GuardedHistory, base: Revision, head: Revision): Promise<string | undefined> {
    try {
      return await history.mergeBase(base.commit, head.commit)
    } catch (error) {
      // Without a mirror the two may be too far apart to check.
      const isRecorded = this.#pull.mergeBase !== '' && head.commit === this.#pull.head.commit
      if (isRecorded && history.whyNoMirror && error instanceof ExternalServiceError) return base.commit
      throw error
    }
  }

  /** After a manual merge Gitea's merge base is the head itself, so this finds it from the merge commit. */
  async #beforeMerge(head: Revision): Promise<PullDiff | undefined> {
    const { mergeCommit } = this.#pull
    if (!mergeCommit || mergeCommit === head.commit) return undefined
    const merge = await this.#repository.requireRevision(mergeCommit)
    this.#policy.call.trace.commit = head.commit
    const history = await this.#repository.history(merge, head)
    const [before, ...merged] = (await history.commit(merge.commit)).parents
    const start = before && merged.includes(head.commit) ? await history.mergeBase(before, head.commit) : undefined
    if (!start) return undefined
    return { head, start, startKind: 'before merge', history, changes: await history.changes(start, head.commit) }
  }
}
