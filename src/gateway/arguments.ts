import type { z } from 'zod'
import { ValidationError } from '../core/errors.js'
import type { Arguments, Tool } from '../tools/define-tool.js'
import type { InputSchema, PropertySchema } from '../tools/publish.js'

const EXPECTED = { string: 'a string', integer: 'a whole number', boolean: 'true or false' }

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Reads arguments as models send them: `"12"` for 12, `null` or `""` for absent. */
export function coerceArguments(given: unknown, { properties }: InputSchema): Arguments {
  const args: Record<string, unknown> = {}
  if (!isRecord(given)) return args
  for (const [name, { type }] of Object.entries(properties)) {
    const value = given[name]
    if (value !== undefined && value !== null && value !== '') args[name] = coerce(value, type)
  }
  return args
}

function coerce(value: unknown, type: PropertySchema['type']): unknown {
  // Only whole numbers are converted: as a number, the tag 1.10 has already become 1.1.
  if (type === 'string') return Number.isSafeInteger(value) ? String(value) : value
  if (typeof value !== 'string') return value
  if (type === 'integer') return /^\s*-?\d+\s*$/.test(value) ? Number(value) : value
  return /^(true|false)$/i.test(value) ? value.toLowerCase() === 'true' : value
}

export function parseArguments(tool: Tool, { properties }: InputSchema, args: Arguments): Arguments {
  const parsed = tool.schema.safeParse(args)
  if (parsed.success) return parsed.data
  const problems = parsed.error.issues.map((issue) => {
    const name = String(issue.path[0])
    return `${name} ${name in args ? describeIssue(issue, properties[name]) : 'is required'}`
  })
  throw new ValidationError(`Invalid arguments for ${tool.name}: ${[...new Set(problems)].join('; ')}.`)
}

function describeIssue(issue: z.core.$ZodIssue, property: PropertySchema | undefined): string {
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${EXPECTED[property?.type ?? 'string']}`
    case 'too_small':
      return `must be at least ${issue.minimum}`
    case 'too_big':
      return `must be at most ${issue.maximum}${issue.origin === 'string' ? ' characters long' : ''}`
    default:
      return issue.message
  }
}
