import type { GuardedLineComment } from '../../access/discussions.js'
import type { LineStatus } from '../../access/pull-diffs.js'
import { compareText, showControls } from '../../core/text.js'
import type { Comment, Review } from '../../sources/forge.js'
import { isAt } from '../history/changes.js'
import type { Text } from '../output.js'
import { describeBody, describeByline, describeComment } from './format.js'

export interface ShownHead {
  readonly commit: string
  /** The pull request has another head now. */
  readonly isEarlier: boolean
}

/** Yields comments and reviews in order of time. With a path, it yields only the line comments there. */
export async function* describeConversation(
  comments: readonly Comment[],
  reviews: readonly Review<GuardedLineComment>[],
  path: string | undefined,
  shown: ShownHead,
): AsyncGenerator<Text> {
  const entries: (Comment | Review<GuardedLineComment>)[] = [...comments, ...reviews]
  for (const entry of entries.sort((left, right) => left.time - right.time)) {
    if (!('verdict' in entry)) {
      if (!path) yield describeComment(entry)
      continue
    }
    if (!path) yield describeComment(entry, describeVerdict(entry, shown))
    // Gitea sends them in another order each time, which would shift the pages.
    const inOrder = entry.lineComments.toSorted(
      (a, b) => compareText(a.path, b.path) || a.line - b.line || compareText(a.side, b.side),
    )
    for (const comment of inOrder) if (!path || isAt(path, comment)) yield* describeLineComment(comment)
  }
}

function describeVerdict(review: Review<GuardedLineComment>, shown: ShownHead): string {
  const { verdict, commit, isDismissed, isStale, isOfficial } = review
  const isOfShown = commit === shown.commit
  const reviewed = commit ? `commit ${commit.slice(0, 10)}` : 'an earlier commit'
  // A later push does not change the pages of an earlier head, or their cuts would move.
  const age =
    isStale && !(isOfShown && shown.isEarlier)
      ? `stale: the diff has changed since ${reviewed}`
      : commit && !isOfShown && `of ${reviewed}, not of the head`
  const marks = [
    isDismissed && 'dismissed',
    age,
    verdict !== 'reviewed' && !isOfficial && !isDismissed && 'unofficial: Gitea does not count it',
  ]
  return verdict + marks.map((mark) => (mark ? ` (${mark})` : '')).join('')
}

function describeLineStatus(lineStatus: LineStatus): string {
  if (typeof lineStatus === 'object') return ` (outdated: the line is now ${lineStatus.movedTo})`
  return { same: '', changed: ' (outdated)', unknown: ' (may be outdated)' }[lineStatus]
}

async function* describeLineComment(comment: GuardedLineComment): AsyncGenerator<Text> {
  const { path, line, side, isResolved } = comment
  const quote = await comment.quote()
  const location = `${showControls(path)}:${line}${side === 'old' ? ' (old side)' : ''}${describeLineStatus('withheld' in quote && quote.hasMoved ? 'unknown' : await comment.lineStatus())}${isResolved ? ' (resolved)' : ''}`
  yield `${describeByline(comment, `on ${location}`)}:`
  yield 'lines' in quote ? quote.lines().withPrefix('  | ') : `  [Code not shown: ${quote.withheld}.]`
  yield [...describeBody(comment), ''].join('\n')
}
