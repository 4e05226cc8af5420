import { ValidationError } from './errors.js'
import { readCodePoints } from './text.js'

export const MAX_PATH_LENGTH = 4096

/** The one spelling of a path in a repository: no empty, `.` or `..` parts. The top folder is `''`. */
export function normalisePath(path: string): string {
  if (path.length > MAX_PATH_LENGTH) throw new ValidationError(`is longer than ${MAX_PATH_LENGTH} characters`)
  if (/[\0\p{Surrogate}]/u.test(path)) throw new ValidationError('holds a character that no file name can')
  const parts: string[] = []
  for (const part of path.split('/')) {
    if (part === '..') {
      if (parts.pop() === undefined) throw new ValidationError('climbs out of the repository; give a path from its top')
    } else if (part !== '' && part !== '.') {
      parts.push(part)
    }
  }
  return parts.join('/')
}

export function joinPath(folder: string, name: string): string {
  return folder === '' ? name : `${folder}/${name}`
}

export function splitPath(path: string): { folder: string; name: string } {
  const slash = path.lastIndexOf('/')
  return { folder: path.slice(0, Math.max(slash, 0)), name: path.slice(slash + 1) }
}

/** A path as typed, as listings show it, and with its accents composed either way. No reader can tell these apart. */
export function spellingsOf(path: string): string[] {
  const shown = readCodePoints(path)
  return [...new Set([path, shown, shown.normalize('NFC'), shown.normalize('NFD')])]
}

/** Whether `path` is what was asked for, or lies below it, in any spelling. */
export function isAtOrBelow(asked: string, path: string): boolean {
  const found = `${path.normalize()}/`
  return spellingsOf(asked).some((spelling) => found.startsWith(`${spelling}/`))
}
