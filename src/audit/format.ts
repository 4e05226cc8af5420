import { randomUUID } from 'node:crypto'
import { escapeInvisible } from '../core/invisible.js'
import { AUDIT_FORMAT_VERSION, type AuditEntry } from './entry.js'

const PLAIN_TEXT = /^[ !#-[\]-~]*$/

/** Formats a line without the chain's fields and the closing brace. The fixed fields come first, in a fixed order. */
export function formatEntry(entry: AuditEntry): string {
  const fields = {
    timestamp: new Date().toISOString(),
    event: entry.event,
    correlation_id: entry.correlation_id ?? randomUUID(),
    tool: entry.tool ?? null,
    owner: entry.owner ?? null,
    repo: entry.repo ?? null,
    path: entry.path ?? null,
    result: entry.result ?? null,
    client_ip: entry.client_ip ?? null,
  }
  const others = spacedFields(entry, fields)
  return `{${spacedFields(fields)}${others && ', '}${others}, "version": ${AUDIT_FORMAT_VERSION}`
}

/** Writes JSON with a space after each colon and comma, since people grep for `"result": "error"`. */
function spacedJson(value: unknown): string {
  if (typeof value === 'string') return quote(value)
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)
  return Array.isArray(value) ? `[${value.map(spacedJson).join(', ')}]` : `{${spacedFields(value)}}`
}

function spacedFields(fields: object, except?: object): string {
  let text = ''
  for (const name of Object.keys(fields)) {
    const value = (fields as Record<string, unknown>)[name]
    if (value !== undefined && !(except && name in except))
      text += `${text && ', '}${quote(name)}: ${spacedJson(value)}`
  }
  return text
}

/** Nearly all text needs no escaping, and finding that out costs less than escaping it. */
function quote(text: string): string {
  return PLAIN_TEXT.test(text) ? `"${text}"` : escapeInvisible(JSON.stringify(text))
}
