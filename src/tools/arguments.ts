// Each argument is defined once, so that it means the same in every tool.

import { z } from 'zod'
import { splitAncestry } from '../core/ancestry.js'
import { formatTime, parsePastMoment } from '../core/dates.js'
import { ValidationError } from '../core/errors.js'
import { compileGlob } from '../core/glob.js'
import { MAX_PATH_LENGTH, normalisePath } from '../core/paths.js'
import { SOURCE_NAMES } from '../core/product.js'

export const MAX_NAME_LENGTH = 255
const MAX_QUERY_LENGTH = 1000

/** A string that passes through one of our own checks, whose refusal becomes the argument's error. */
function checked<T>(check: (text: string) => T): z.ZodType<T, string> {
  return z.string().transform((text, context) => {
    try {
      return check(text)
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error
      context.addIssue(error.message)
      return z.NEVER
    }
  })
}

const name = checked((text) => {
  const trimmed = text.trim()
  if (text.includes('/')) throw new ValidationError('must be one name without "/": give owner and repo apart')
  if (text.length > MAX_NAME_LENGTH || /^\.?$|\.\.|[\\\p{Cc}\p{Surrogate}]/u.test(trimmed)) {
    throw new ValidationError('is not a valid name; list_repositories shows the names')
  }
  return trimmed
})

const refName = checked((text) => {
  const trimmed = text.trim()
  if (trimmed.startsWith('-')) throw new ValidationError('must not start with "-"')
  if (
    text.length > MAX_NAME_LENGTH ||
    /^$|\.\.|@\{|[ ~^:?*[\\\p{Cc}\p{Surrogate}]/u.test(splitAncestry(trimmed).base)
  ) {
    throw new ValidationError('must be a branch, a tag or a commit id, perhaps with ~N or ^N after it')
  }
  return trimmed
})

const position = z.int().min(1).optional()

export const owner = name.describe('Owner of the repository, from list_repositories.')
export const repo = name.describe('Name of the repository, without the owner.')
export const ref = refName.optional().describe('Branch, tag or commit id. Default: the default branch.')
export const requiredRef = refName
export const filepath = checked(normalisePath).describe("File path from the repository's top, from get_file_tree.")
export const path = checked(normalisePath).optional()
export const diffPath = path.describe('Only the changes to this file or folder.')
export const files_only = z.boolean().optional().describe('Leave out the diff.')
export const query = z
  .string()
  .max(MAX_QUERY_LENGTH)
  .regex(/^[^\0\p{Surrogate}]*$/u, 'holds a character that no text can')
export const symbolName = query
  .max(MAX_NAME_LENGTH)
  .describe('Exact name, perhaps after its type: LoadRepo, Issue.LoadRepo.')
export const page = position.describe('Page of a long result, from 1.')
export const start_line = position.describe('First line to show, from 1.')
export const end_line = position.describe('Last line to show.')
export const start_column = position.describe('Character of start_line to begin at, from 1. For very long lines.')

export const id = z.int().min(1)
export const attachment = query.optional().describe('Read this attached file instead.')
export const issueNumber = id.describe('From list_issues.')

export const glob = checked((text) => {
  compileGlob(text)
  return text
}).optional()

export const dateTime = checked((text) => {
  parsePastMoment(text, 'start')
  return text
}).optional()

/** Reads a `dateTime`. `remark` says how words were understood. */
export function readDateTime(name: 'since' | 'until', text: string | undefined): { moment?: number; remark?: string } {
  if (text === undefined) return {}
  const moment = parsePastMoment(text, name === 'since' ? 'start' : 'end')
  return { moment, remark: /^\s*\d{4}-/.test(text) ? undefined : `${name} was read as ${formatTime(moment)}.` }
}

export const source = z
  .enum(SOURCE_NAMES, 'must be local, github or gitea')
  .optional()
  .describe('Default: local, the working files.')

export const repo_url = z
  .string()
  .max(MAX_PATH_LENGTH)
  .optional()
  .describe('Address of a GitHub or Gitea repository. Its host picks the source.')
