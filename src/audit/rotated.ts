import { existsSync, readdirSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { auditSidecarPaths } from './sidecars.js'

/** The files that rotation has left beside a log, newest first. There are none if the folder cannot be read. */
export function rotatedFiles(logPath: string): { path: string; size: number }[] {
  const [folder, logName] = [dirname(logPath), basename(logPath)]
  try {
    return readdirSync(folder)
      .filter((name) => name.startsWith(`${logName}.`) || name.startsWith(`${logName}-`))
      .flatMap((name) => {
        const path = join(folder, name)
        const stats = statSync(path, { throwIfNoEntry: false })
        // A file with a lock of its own is another gateway's log.
        const isRotated = stats?.isFile() && !existsSync(auditSidecarPaths(path).lock)
        return isRotated && stats ? { path, size: stats.size, changedAt: stats.mtimeMs } : []
      })
      .sort((left, right) => right.changedAt - left.changedAt)
  } catch {
    return []
  }
}

/** Between a rotation and the next entry, the rotated file that holds the chain's end. Otherwise `undefined`. */
export function rotatedInsteadOf(logPath: string): string | undefined {
  try {
    return statSync(logPath, { throwIfNoEntry: false })?.size ? undefined : rotatedFiles(logPath)[0]?.path
  } catch {
    return undefined
  }
}
