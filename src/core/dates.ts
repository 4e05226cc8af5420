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

export function formatDay(moment: number): string {
  return formatTime(moment).slice(0, 10)
}

export function formatTime(moment: number): string {
  // A commit can claim any date, even one that Date cannot hold.
  return new Date(moment).toJSON()?.replace(/\.\d+Z$/, 'Z') ?? 'unknown'
}
