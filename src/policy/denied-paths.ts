import { basename, dirname, join } from 'node:path'
import { LRUCache } from 'lru-cache'
import type { PathMatcher } from '../core/glob.js'
import { matchIgnorePatterns } from '../core/ignore-pattern.js'
import { isWithin, realPath } from '../core/settings/folders.js'
import type { GuardSettings } from '../core/settings/settings.js'

export const DENIED_BY_DEFAULT = [
  '*.env',
  '.envrc',
  '.netrc',
  '_netrc',
  '.pgpass',
  '.git-credentials',
  '.git/',
  'id_{rsa,dsa,ecdsa,ed25519,ecdsa_sk,ed25519_sk}',
  'ssh_host_*_key',
  '*.{ppk,p12,pfx,jks,kdbx,tfstate,tfstate.backup}',
]

const isBuiltIn = matchIgnorePatterns(DENIED_BY_DEFAULT)
const isEnvVariant = matchIgnorePatterns(['.env.*'])

/** Decides which files may be listed by name, but never read. */
export class PathGuard {
  readonly #added: PathMatcher
  readonly #excepted: PathMatcher
  readonly #isDenied = new LRUCache<string, boolean>({
    max: 10_000,
    maxSize: 1_000_000,
    sizeCalculation: (_, path) => path.length + 1,
    memoMethod: (path) => this.#isListed(path),
  })
  readonly #ownPaths: readonly string[]

  /** `ownPaths` are the gateway's own files and folders on this machine. */
  constructor({ deniedPaths, deniedPathsExcept }: GuardSettings, ownPaths: readonly string[]) {
    this.#added = matchIgnorePatterns(deniedPaths)
    this.#excepted = matchIgnorePatterns(deniedPathsExcept)
    this.#ownPaths = ownPaths.map((path) => realPath(path).toLowerCase())
  }

  /** `folder` is the repository's location, if it is on this machine. */
  denies(path: string, folder: string | undefined): boolean {
    if (folder !== undefined && this.#isOwn(join(folder, path).toLowerCase())) return true
    return this.#isDenied.memo(path)
  }

  #isListed(path: string): boolean {
    const listed =
      isBuiltIn(path) || this.#added(path) || (isEnvVariant(path) && !/\.(example|sample|template)$/i.test(path))
    return listed && !this.#excepted(path)
  }

  /** Rotated logs and backups count too: they lie beside the file, under its name and a suffix. */
  #isOwn(file: string): boolean {
    return this.#ownPaths.some((own) => {
      const suffix =
        dirname(file) === dirname(own) && basename(file).startsWith(basename(own)) ? file.slice(own.length) : ''
      return isWithin(own, file) || /^[.-](\d|backup|gz$)/.test(suffix)
    })
  }
}
