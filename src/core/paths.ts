import { ValidationError } from './errors.js'
import { readCodePoints } from './text.js'

export const MAX_PATH_LENGTH = 4096

/** Returns a repository path without empty, `.` or `..` parts. The top folder is `''`. */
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

/** Returns a path as typed, with its <U+XXXX> escapes decoded, and in NFC and NFD. These look alike to a reader. */
export function spellingsOf(path: string): string[] {
  const shown = readCodePoints(path)
  return [...new Set([path, shown, shown.normalize('NFC'), shown.normalize('NFD')])]
}

/** Whether `path` is what was asked for, or lies below it, in any spelling. */
export function isAtOrBelow(asked: string, path: string): boolean {
  const found = `${path.normalize()}/`
  return spellingsOf(asked).some((spelling) => found.startsWith(`${spelling}/`))
}

export const KIND_NAMES = {
  file: 'file',
  folder: 'folder',
  link: 'symbolic link',
  submodule: 'submodule',
  special: 'FIFO, socket or device',
}

export type EntryKind = keyof typeof KIND_NAMES
