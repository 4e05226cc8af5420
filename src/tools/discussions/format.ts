import type { Relations } from '../../access/issues/relations.js'
import { formatDay, formatTime } from '../../core/dates.js'
import { oneLine, plural } from '../../core/text.js'
import type { Comment, Topic } from '../../sources/forge.js'
import type { RepositoryInfo } from '../../sources/repository-info.js'
import { indent } from '../history/format.js'

/** The facts and the opening text, as one item. */
export function describeTopic(topic: Topic, moreFacts: readonly string[] = []): string {
  const facts = {
    Title: topic.title,
    State: topic.state,
    Author: `${topic.author}, ${formatTime(topic.time)}`,
    [topic.state === 'merged' ? 'Merged' : 'Closed']: topic.closedAt && formatTime(topic.closedAt),
    Labels: topic.labels.join(', '),
    Assignees: topic.assignees.join(', '),
    Milestone: topic.milestone,
    Due: topic.dueAt && formatDay(topic.dueAt),
    Locked: topic.isLocked && 'only collaborators can comment',
    URL: topic.url,
  }
  const lines = Object.entries(facts).flatMap(([name, value]) => (value ? `${name}: ${oneLine(value)}` : []))
  const body = indent(topic.body) || 'No description.'
  return [...lines, ...moreFacts, '', body, ...describeAttachments(topic), ''].join('\n')
}

export function describeRelations({ blockers, hiddenBlockers, closing }: Relations, here: string): string[] {
  const name = (repository: string | undefined, number: number): string =>
    `${repository === here ? '' : repository}#${number}`
  const { by, pull, commit } = closing ?? {}
  const lines = [
    by && `Closed by: ${by}`,
    pull && `Closed with: pull request ${name(pull.repository, pull.number)}`,
    commit && `Closed with: commit ${commit.id}${commit.repository === here ? '' : ` of ${commit.repository}`}`,
    ...blockers.map(
      ({ repository, number, title, isOpen }) =>
        `${isOpen ? 'Blocked by' : 'No longer blocked by'}: ${name(repository, number)} ${title}`,
    ),
    hiddenBlockers > 0 && `May be blocked by: ${plural(hiddenBlockers, 'issue')} that cannot be read here`,
  ]
  return lines.flatMap((line) => (line ? oneLine(line) : []))
}

/** Returns one listing item, so that the pipeline redacts the whole text at once. */
export function describeComment(comment: Comment, did: string = 'commented'): string {
  const body = describeBody(comment)
  return [`${describeByline(comment, did)}${body.length > 0 ? ':' : '.'}`, ...body, ''].join('\n')
}

export function describeByline({ author, time }: Comment, did: string): string {
  return `${oneLine(author)} ${did}, ${formatTime(time)}`
}

export function describeBody(comment: Comment): string[] {
  return [indent(comment.body), ...describeAttachments(comment)].filter(Boolean)
}

function describeAttachments({ attachments = [] }: Comment): string[] {
  return attachments.map(({ name, size }) => `  Attachment: ${oneLine(name)} (${plural(size, 'byte')})`)
}

/** Gitea's web page names the original author of migrated content, but its API names only a local account. */
export function remarkOnAuthors({ migratedFrom }: RepositoryInfo): string[] {
  return migratedFrom ? [`This repository was migrated. ${MIGRATED_AUTHORS}`] : []
}

export const MIGRATED_AUTHORS =
  'What was written before the migration may be credited to whoever migrated it, or to Ghost, instead of its author.'
