import { ValidationError } from '../../core/errors.js'

const UNIT_MS: Readonly<Record<string, number>> = { m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 }
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/

/** Returns milliseconds since 1970. A time with no zone is UTC, like the log itself. */
export function parseTime(text: string): number | undefined {
  const [, day, time = '00:00', zone = 'Z'] = DATE.exec(text) ?? []
  const parsed = Date.parse(`${day}T${time}${zone}`)
  return day && !Number.isNaN(parsed) ? parsed : undefined
}

export function parseSince(text: string, now: number): number {
  const [, amount, unit = ''] = /^(\d{1,6})([mhdw])$/.exec(text) ?? []
  if (amount) return Math.max(0, now - Number(amount) * (UNIT_MS[unit] ?? 0))
  const [time, day] = [parseTime(text), text.slice(0, 10)]
  // Date would take 30 February as a day in March.
  if (time !== undefined && new Date(day).toISOString().startsWith(day)) return time
  throw new ValidationError('--since takes a span (30m, 12h, 7d, 2w) or a date (2026-01-31, 2026-01-31T09:00).')
}
