import type { GuardedHistory } from '../../access/history.js'
import { formatDay } from '../../core/dates.js'
import { oneLine } from '../../core/text.js'
import type { Check, Commit, CommitChecks } from '../../sources/history.js'

function subjectOf({ message }: Commit): string {
  return oneLine(message.trimStart().split('\n', 1)[0] ?? '')
}

/** `idLength` shortens the id, for output that names a commit many times. */
export function commitLine(commit: Commit, idLength?: number): string {
  const merge = commit.parents.length > 1 ? ' [merge]' : ''
  return `${commit.id.slice(0, idLength)} ${formatDay(commit.committer.time)} ${oneLine(commit.author.name)}${merge}: ${subjectOf(commit)}`
}

export function describeCi(ci: CommitChecks['ci']): string[] {
  if (!ci) return []
  const describe = ({ state, name, description, url }: Check): string =>
    `  ${oneLine(`${state}: ${[name, description, url].filter(Boolean).join(' - ')}`)}`
  return [`CI: ${ci.state}`, ...ci.checks.map(describe)]
}

/** Indents people's text, so that none of its lines can pass for a line that the gateway wrote. */
export function indent(prose: string): string {
  return prose
    .trimEnd()
    .replace(/\r\n?/g, '\n')
    .replace(/(?<=^|\n)(?=[^\n])/g, '    ')
}

export function remarkOnSource({ whyNoMirror }: GuardedHistory, lacking: string = ''): string[] {
  if (whyNoMirror === undefined) return []
  return [`Read from Gitea's API, without a mirror: ${whyNoMirror}.${lacking && ` ${lacking}`}`]
}
