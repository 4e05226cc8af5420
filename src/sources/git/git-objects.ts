import { readFile, stat } from 'node:fs/promises'
import { join } from 'node:path'
import type { Git } from '../../clients/git.js'
import type { Call } from '../../core/call.js'
import { decodeText } from '../../core/decode.js'
import type { LfsPointer, ObjectStore, TreeAt } from '../host.js'
import type { FileAt, TreeEntry } from '../tree.js'
import { MAX_TREE_ENTRIES, treeEntry, treeTooLarge } from '../tree-entries.js'

/** A repository's objects, read from its git folder on disk. */
export class GitObjects implements ObjectStore {
  readonly #git: Git
  readonly #gitDir: string

  constructor(git: Git, gitDir: string) {
    this.#git = git
    this.#gitDir = gitDir
  }

  async findCommit(id: string, { signal }: Call): Promise<string | undefined> {
    const commit = (await this.#git.describe(this.#gitDir, `${id}^{commit}`, signal))?.id
    if (!commit) return undefined
    // Only reachable commits are served: a short id is easy to guess, and a stash or an amended commit holds what its
    // author chose not to keep.
    const args = ['rev-list', '--max-count=1', commit, '--not', '--exclude=refs/stash', '--all']
    const unreachable = await this.#git.run(this.#gitDir, args, { signal })
    return unreachable?.length === 0 ? commit : undefined
  }

  async readTagMessage(name: string, { signal }: Call): Promise<string | undefined> {
    const object = await this.#git.read(this.#gitDir, `refs/tags/${name}`, signal)
    if (object?.type !== 'tag') return undefined
    const [, message = ''] = /\n\n(.*)/s.exec(decodeText(object.content)?.text ?? '') ?? []
    return message.replace(/^-----BEGIN \w+ SIGNATURE-----$.*/ms, '').trim()
  }

  async readTree({ name }: TreeAt, recursive: boolean, { signal }: Call): Promise<TreeEntry[] | undefined> {
    const object = await this.#git.read(this.#gitDir, name.includes(':') ? name : `${name}^{tree}`, signal)
    if (object?.type !== 'tree') return undefined
    if (!recursive) return parseTree(object.content, object.id.length / 2)
    const args = ['ls-tree', '-r', '-t', '-z', '--full-tree', object.id]
    const listing = await this.#git.run(this.#gitDir, args, { signal, tooLarge: treeTooLarge })
    return listing && parseListing(listing)
  }

  async blobSize({ id }: FileAt, { signal }: Call): Promise<number | undefined> {
    return (await this.#git.describe(this.#gitDir, id, signal))?.size
  }

  async readBlob({ id }: FileAt, _size: number, { signal }: Call): Promise<Buffer | undefined> {
    return (await this.#git.read(this.#gitDir, id, signal))?.content
  }

  async readLfs(_file: FileAt, { oid, size }: LfsPointer): Promise<Buffer | undefined> {
    const path = join(this.#gitDir, 'lfs', 'objects', oid.slice(0, 2), oid.slice(2, 4), oid)
    const found = await stat(path).catch(() => undefined)
    return found?.isFile() && found.size === size ? readFile(path).catch(() => undefined) : undefined
  }
}

/** A tree object is a sequence of entries: `MODE NAME\0`, then the id in binary. */
function parseTree(bytes: Buffer, idBytes: number): TreeEntry[] {
  const entries: TreeEntry[] = []
  for (let at = 0, end = bytes.indexOf(0); end !== -1; end = bytes.indexOf(0, at)) {
    const space = bytes.indexOf(' ', at)
    const mode = bytes.toString('latin1', at, space)
    at = end + 1 + idBytes
    entries.push(treeEntry(bytes.toString('utf8', space + 1, end), mode, bytes.toString('hex', end + 1, at)))
  }
  return entries
}

/** `ls-tree -z` writes `MODE TYPE ID\tPATH\0`. */
function parseListing(bytes: Buffer): TreeEntry[] {
  const lines = bytes.toString().split('\0').slice(0, -1)
  if (lines.length > MAX_TREE_ENTRIES) throw treeTooLarge()
  return lines.map((line) => {
    const tab = line.indexOf('\t')
    return treeEntry(line.slice(tab + 1), line.slice(0, 6), line.slice(line.indexOf(' ', 7) + 1, tab))
  })
}
