// The text that the terminal report and the HTML page share.
import { plural } from '../../core/text.js'
import type { Report } from './report.js'
import type { Ranking, Row } from './tally.js'

export interface Section {
  readonly title: string
  readonly ranking: Ranking
  readonly columns: readonly (readonly [heading: string, field: Exclude<keyof Row, 'name'>])[]
}

export function sectionsOf(report: Report): Section[] {
  const calls = [
    ['Calls', 'count'],
    ['Reads', 'files_read'],
    ['Refused', 'refused'],
  ] as const
  return [
    { title: 'Most-read files', ranking: report.files, columns: [['Reads', 'count']] },
    { title: 'Repositories', ranking: report.repositories, columns: calls },
    ...(report.users.distinct > 0 ? [{ title: 'People', ranking: report.users, columns: calls }] : []),
    { title: 'Keys', ranking: report.keys, columns: calls },
    { title: 'Refusals', ranking: report.refusals, columns: [['Times', 'count']] },
    { title: 'Masked secrets', ranking: report.masked_secrets, columns: [['Secrets', 'count']] },
    { title: 'Security events', ranking: report.security_events, columns: [['Times', 'count']] },
  ]
}

export function headlineStats({ totals, files }: Report): { label: string; value: string; detail: string }[] {
  const { calls, failed, interrupted, files_read, refused, turned_away, masked_secrets } = totals
  return [
    {
      label: 'Calls',
      value: formatCount(calls),
      detail: `${formatCount(failed)} failed, ${formatCount(interrupted)} interrupted`,
    },
    {
      label: 'Files read',
      value: distinct(files),
      detail: `${formatCount(files_read)} ${files_read === 1 ? 'read' : 'reads'} in all`,
    },
    {
      label: 'Refusals',
      value: formatCount(refused + turned_away),
      detail: `${formatCount(refused)} by a guard, ${formatCount(turned_away)} at the door`,
    },
    { label: 'Secrets masked', value: formatCount(masked_secrets), detail: 'before the reply left' },
  ]
}

export function describeScope({ period, filter, unreadable_lines }: Report): string {
  const parts = [
    period ? `${formatMinute(period.from)} to ${formatMinute(period.to)} UTC` : 'No entries',
    filter.since && `since ${formatMinute(filter.since)}`,
    filter.key && `key ${filter.key}`,
    filter.user && `user ${filter.user}`,
    filter.repo && `repository ${filter.repo}`,
    unreadable_lines > 0 && `${plural(unreadable_lines, 'unreadable line')} left out`,
  ]
  return parts.filter(Boolean).join(' · ')
}

export function describeCut(ranking: Ranking, shown: number): string | undefined {
  if (ranking.distinct <= shown) return undefined
  return `The top ${shown} of ${distinct(ranking)}.${ranking.approximate ? ' With so many, counts may be too low.' : ''}`
}

export function describeBucket(minutes: number): string {
  const [size, unit] =
    minutes >= 1440 ? [minutes / 1440, 'day'] : minutes >= 60 ? [minutes / 60, 'hour'] : [minutes, 'minute']
  return size === 1 ? unit : plural(size, unit)
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US')
}

export function formatMinute(timestamp: string): string {
  return timestamp.slice(0, 16).replace('T', ' ')
}

function distinct({ distinct, approximate }: Ranking): string {
  return `${formatCount(distinct)}${approximate ? '+' : ''}`
}
