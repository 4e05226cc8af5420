import { randomBytes } from 'node:crypto'
import { chownSync, linkSync, renameSync, rmSync, type Stats, writeFileSync } from 'node:fs'

/** Replaces a file atomically, so that a reader never sees a part of it. Only the owner may read it. */
export function replacePrivateFile(path: string, content: string | Buffer, owner?: Pick<Stats, 'uid' | 'gid'>): void {
  viaTemporaryFile(path, content, (temporary) => {
    // Under sudo, the file would otherwise end up closed to the user that the gateway runs as.
    if (owner && process.getuid?.() === 0) chownSync(temporary, owner.uid, owner.gid)
    renameSync(temporary, path)
  })
}

/** Like `replacePrivateFile`, but fails with `EEXIST` if the file exists. */
export function createPrivateFile(path: string, content: string | Buffer): void {
  viaTemporaryFile(path, content, (temporary) => linkSync(temporary, path))
}

function viaTemporaryFile(path: string, content: string | Buffer, publish: (temporary: string) => void): void {
  const temporary = `${path}.${randomBytes(6).toString('hex')}.tmp`
  try {
    writeFileSync(temporary, content, { mode: 0o600, flag: 'wx', flush: true })
    publish(temporary)
  } finally {
    rmSync(temporary, { force: true })
  }
}
