import { showInvisible } from '../../core/invisible.js'
import { describeResult } from '../verify/result.js'
import {
  describeBucket,
  describeCut,
  describeScope,
  formatCount,
  formatMinute,
  headlineStats,
  type Section,
  sectionsOf,
} from './format.js'
import type { Report } from './report.js'
import type { Row } from './tally.js'
import { type CallsOverTime, sumCalls } from './timeline.js'

const MAX_TERMINAL_ROWS = 10
const BARS = ' ▁▂▃▄▅▆▇█'
const COLUMN = 9

export function renderTerminal(report: Report): string {
  const paragraphs = [
    [`Audit report: ${describeScope(report)}`],
    describeResult(report.chain),
    headlineStats(report).map(({ label, value, detail }) => `${value.padStart(COLUMN)}  ${label} (${detail})`),
    sparkline(report.timeline),
    ...sectionsOf(report).map(table),
  ]
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map(showInvisible).join('\n'))
    .join('\n\n')
}

function sparkline({ buckets, bucket_minutes }: CallsOverTime): string[] {
  if (!buckets[0]) return []
  const calls = buckets.map(sumCalls)
  const peak = Math.max(...calls)
  return [
    `Calls per ${describeBucket(bucket_minutes)} from ${formatMinute(buckets[0].start)} (at most ${formatCount(peak)})`,
    `  ${calls.map((count) => BARS[Math.ceil((count / peak) * (BARS.length - 1))]).join('')}`,
  ]
}

/** Names go in the last column, so that their width or writing direction cannot shift the numbers. */
function table({ title, ranking, columns }: Section): string[] {
  if (ranking.rows.length === 0) return []
  const line = (cells: string[], name: string): string =>
    `${cells.map((cell) => cell.padStart(COLUMN)).join('')}  ${name}`
  const rows = ranking.rows.slice(0, MAX_TERMINAL_ROWS)
  const cut = describeCut(ranking, rows.length)
  const headings = columns.map(([heading]) => heading)
  const cellsOf = (row: Row): string[] => columns.map(([, field]) => formatCount(row[field]))
  return [
    cut ? `${title}. ${cut}` : title,
    line(headings, '').trimEnd(),
    ...rows.map((row) => line(cellsOf(row), row.name)),
  ]
}
