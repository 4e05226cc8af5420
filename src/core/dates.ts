import { ValidationError } from './errors.js'

/** Parses an ISO 8601 date or time, in UTC unless it names a zone. A bare date means its day's start or end. */
export function parseMoment(text: string, edge: 'start' | 'end'): number {
  const [, date = '', time, zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text.trim()) ?? []
  const moment = Date.parse(`${date}T${time ?? (edge === 'start' ? '00:00' : '23:59:59.999')}${zone}`)
  // Date.parse would take 30 February for a day in March.
  if (date && !Number.isNaN(moment) && formatDay(Date.parse(date)) === date) return moment
  throw new ValidationError('must be a date such as 2030-01-31, or a time such as 2030-01-31T12:00Z')
}

const UNIT_MS: Readonly<Record<string, number>> = {
  minute: 60_000,
  hour: 3_600_000,
  day: 86_400_000,
  week: 604_800_000,
}
const UNIT_MONTHS: Readonly<Record<string, number>> = { month: 1, year: 12 }

/** Like `parseMoment`, and also reads "2 weeks ago", "last month" and "yesterday". From days up, these mean a whole day. */
export function parsePastMoment(text: string, edge: 'start' | 'end', now: number = Date.now()): number {
  const words = text
    .trim()
    .toLowerCase()
    .replace(/[\s._]+/g, ' ')
  const spelled = words
    .replace(/^today$/, '0 days ago')
    .replace(/^yesterday$/, '1 day ago')
    .replace(/^last (\w+)$/, '1 $1 ago')
  const [, number, unit] = /^(\d{1,3}|an?|one) (minute|hour|day|week|month|year)s? ago$/.exec(spelled) ?? []
  if (!number || !unit) {
    if (/^\d{4}-/.test(words)) return parseMoment(text, edge)
    throw new ValidationError('must be a date such as 2030-01-31, a time such as 2030-01-31T12:00Z, or "2 weeks ago"')
  }
  const count = Number.isNaN(Number(number)) ? 1 : Number(number)
  const moment = monthsBefore(now - count * (UNIT_MS[unit] ?? 0), count * (UNIT_MONTHS[unit] ?? 0))
  return unit === 'minute' || unit === 'hour' ? moment - (moment % 1000) : parseMoment(formatDay(moment), edge)
}

/** A month before 31 March is the end of February. */
function monthsBefore(moment: number, months: number): number {
  const date = new Date(moment)
  const day = date.getUTCDate()
  date.setUTCMonth(date.getUTCMonth() - months)
  return date.getUTCDate() === day ? date.getTime() : date.setUTCDate(0)
}

export function formatDay(moment: number): string {
  return formatTime(moment).slice(0, 10)
}

export function formatTime(moment: number): string {
  // A commit can claim any date, even one that Date cannot hold.
  return new Date(moment).toJSON()?.replace(/\.\d+Z$/, 'Z') ?? 'unknown'
}
