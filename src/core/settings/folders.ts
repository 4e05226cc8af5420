import { realpathSync } from 'node:fs'
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path'

export type Environment = Readonly<Record<string, string | undefined>>

const FOLDER_NAME = 'aegis-mcp'

export function userStateFolder(env: Environment, home: string): string {
  return join(absolute(env.XDG_STATE_HOME) ?? absolute(env.LOCALAPPDATA) ?? join(home, '.local', 'state'), FOLDER_NAME)
}

export function userCacheFolder(env: Environment, home: string): string {
  const windows = absolute(env.LOCALAPPDATA)
  return join(absolute(env.XDG_CACHE_HOME) ?? (windows ? join(windows, 'cache') : join(home, '.cache')), FOLDER_NAME)
}

function absolute(path: string | undefined): string | undefined {
  return path && isAbsolute(path) ? path : undefined
}

/** Whether `path` is `folder` or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const relativePath = relative(folder, path)
  return relativePath !== '..' && !relativePath.startsWith(`..${sep}`) && !isAbsolute(relativePath)
}

/** Resolves the links in a path, as far as the path exists. */
export function realPath(path: string): string {
  try {
    return realpathSync(path)
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path))
  }
}
