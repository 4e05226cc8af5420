import { clip } from '../../core/text.js'
import { asFields, type Fields } from '../entry.js'
import { parseTime } from './since.js'

const MAX_TEXT = 300

export const CALL_OUTCOMES = ['answered', 'failed', 'refused', 'interrupted'] as const
export type CallOutcome = (typeof CALL_OUTCOMES)[number]

export interface Served {
  readonly repository: string
  readonly paths: readonly string[]
}

/** An entry as the report counts it, with every field checked and bounded. */
export interface Activity {
  readonly time: number
  readonly id: string | null
  /** A pending call is `interrupted` until its outcome is seen. A `turned_away` request never became a call. */
  readonly outcome: CallOutcome | 'turned_away' | 'security'
  readonly key: string | null
  readonly user: string | null
  readonly userId: number | null
  readonly client: string | null
  readonly clientIp: string | null
  readonly tool: string | null
  readonly repository: string | null
  readonly path: string | null
  readonly reason: string | null
  readonly served: readonly Served[]
  readonly masked: number
  readonly count: number
}

export function readActivity(fields: Fields): Activity | undefined {
  const time = parseTime(text(fields.timestamp) ?? '')
  const outcome = outcomeOf(fields)
  if (time === undefined || !outcome) return undefined
  const [owner, repo, tool, path] = [text(fields.owner), text(fields.repo), text(fields.tool), text(fields.path)]
  const repository = owner && repo ? `${owner}/${repo}` : null
  // AegisGitea MCP did not record what went out, but it had only one tool that read a file.
  const implied =
    repository && !('version' in fields)
      ? [{ repository, paths: tool === 'get_file_contents' && path ? [path] : [] }]
      : []
  return {
    time,
    id: text(fields.correlation_id),
    outcome,
    key: text(fields.key),
    user: text(fields.user),
    userId: positive(fields.user_id) ?? null,
    client: text(fields.client),
    clientIp: text(fields.client_ip),
    tool,
    repository,
    path,
    reason: text(fields.reason) ?? text(fields.error),
    served: outcome !== 'answered' ? [] : Array.isArray(fields.served) ? fields.served.flatMap(readServed) : implied,
    masked: positive(fields.masked_secrets) ?? 0,
    count: positive(fields.count) ?? 1,
  }
}

function outcomeOf({ event, result, tool }: Fields): Activity['outcome'] | undefined {
  if (event === 'security_event') return 'security'
  if (event === 'access_denied') return tool ? 'refused' : 'turned_away'
  if (event !== 'tool_invocation') return undefined
  return result === 'pending' ? 'interrupted' : result === 'success' ? 'answered' : 'failed'
}

function readServed(value: unknown): Served[] {
  const { repository, paths } = asFields(value) ?? {}
  const name = text(repository)
  return name
    ? [{ repository: name, paths: Array.isArray(paths) ? paths.flatMap((path) => text(path) ?? []) : [] }]
    : []
}

function text(value: unknown): string | null {
  if (typeof value !== 'string' || value === '') return null
  // The clipped text is copied, since a slice would keep all of the long text in memory.
  return value.length <= MAX_TEXT ? value : Buffer.from(clip(value, MAX_TEXT)).toString()
}

function positive(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isSafeInteger(value) && value > 0 ? value : undefined
}
