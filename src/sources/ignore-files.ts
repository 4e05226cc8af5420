// Finds and reads the files that `IGNORE_FILES` names. Only their verdicts leave this module, never their text.

import { LRUCache } from 'lru-cache'
import {
  AccessDeniedError,
  ExternalServiceError,
  fallBackTo,
  GatewayError,
  NotFoundError,
  problemOf,
  ValidationError,
} from '../core/errors.js'
import { IgnoreFile, IgnoreFilesError } from '../core/ignore-file.js'
import { splitPath } from '../core/paths.js'
import { showControls } from '../core/text.js'
import type { CommitTree } from './commit-tree.js'
import { FileTooLargeError } from './file-content.js'
import { resolvePath } from './resolve-path.js'
import type { FileContent, Tree, TreeEntry } from './tree.js'
import { READ_RAW } from './tree.js'

/** The ignore files of one commit. */
export interface IgnoreRules {
  /** Differs whenever the rules may. */
  readonly key: string
  /** Returns the path of an ignore file that excludes this path. */
  readonly excludedBy: (path: string) => string | undefined
}

const NO_RULES: IgnoreRules = { key: '', excludedBy: () => undefined }
/** The bound on the rules in memory, and so on those of one repository. */
const MAX_RULES = 50_000

/** Each file is applied on its own, so a `!` in one never undoes another. */
export class IgnoreFiles {
  readonly #names: readonly string[]
  readonly #isDenied: (path: string, folder: string | undefined) => boolean
  readonly #parsed = new WeakMap<FileContent, IgnoreFile>()
  /** By the default branch's commit, which always comes from a live lease or list. */
  readonly #rules = new LRUCache<string, IgnoreRules>({ max: 20_000, maxSize: MAX_RULES })

  /** `isDenied` is the operator's own list. */
  constructor(names: readonly string[], isDenied: (path: string, folder: string | undefined) => boolean) {
    this.#names = names
    this.#isDenied = isDenied
  }

  get areOff(): boolean {
    return this.#names.length === 0
  }

  /** Returns the path of an ignore file that excludes this path. It looks only into the folders on the way there. */
  async excludedBy(tree: Tree, path: string): Promise<string | undefined> {
    if (this.areOff) return undefined
    for (const governing of await tree.governingTrees(path)) {
      const known = governing.tree.top.id ? this.#rules.get(keyOf(governing.tree)) : undefined
      const file = known ? known.excludedBy(governing.path) : await this.#walk(governing.tree, governing.path)
      if (file !== undefined) return file
    }
    return undefined
  }

  /** For work on all of a commit's files. It lists the default branch once after each push to it. */
  async rulesFor(tree: CommitTree): Promise<IgnoreRules> {
    if (this.areOff) return NO_RULES
    const governing = tree.defaultBranch()
    const key = keyOf(governing)
    const known = this.#rules.get(key)
    if (known) return known
    const filter = ({ path }: TreeEntry): boolean => this.#names.includes(splitPath(path).name)
    const entries = await governing.list(governing.top, { depth: Infinity, filter }).catch((error) => {
      if (!(error instanceof ValidationError)) throw error
      throw new IgnoreFilesError(`the default branch of ${tree.repository} has too many files to list`)
    })
    const files = new Map<string, IgnoreFile | undefined>()
    let size = 1
    for (const entry of entries) {
      const file = await this.#read(governing, entry)
      files.set(entry.path, file)
      size += 1 + (file?.size ?? 0)
      if (size > MAX_RULES) throw new IgnoreFilesError(`the ignore files of ${tree.repository} have too many patterns`)
    }
    const rules = files.size === 0 ? NO_RULES : rulesOf(key, this.#names, files)
    this.#rules.set(key, rules, { size })
    return rules
  }

  async #walk(tree: Tree, path: string): Promise<string | undefined> {
    const parts = path.split('/')
    let folder: TreeEntry | undefined = tree.top
    for (let depth = 0; folder?.kind === 'folder'; depth += 1) {
      for (const name of this.#names) {
        const entry = await tree.find(folder, name)
        if (entry && (await this.#read(tree, entry))?.excludes(parts.slice(depth).join('/'))) return entry.path
      }
      folder = depth < parts.length - 1 ? await tree.find(folder, parts[depth] ?? '') : undefined
    }
    return undefined
  }

  /** A link is followed, since one list often serves under several names. */
  async #read(tree: Tree, entry: TreeEntry): Promise<IgnoreFile | undefined> {
    if (entry.kind === 'folder' || entry.kind === 'submodule') return undefined
    try {
      const file = entry.kind === 'link' ? await followLink(tree, entry) : entry
      if (file?.kind !== 'file') throw new ValidationError('it is not a file, nor a link to one in the repository')
      // Refusals would confirm guesses at that file's lines.
      if (file !== entry && this.#isDenied(file.path, tree.folder))
        throw new ValidationError('it links to a denied file')
      const content = await tree[READ_RAW](file)
      const parsed = this.#parsed.get(content) ?? parse(content)
      this.#parsed.set(content, parsed)
      return parsed
    } catch (error) {
      if (!(error instanceof GatewayError)) throw error
      const why = error instanceof FileTooLargeError ? 'it is larger than MAX_FILE_SIZE_BYTES' : problemOf(error)
      const problem = `"${entry.path}" in ${tree.label} cannot be read: ${why}`
      // An outage stays one, so that it is not audited as a denial.
      if (error instanceof ExternalServiceError)
        throw new ExternalServiceError(`The ignore file ${showControls(problem)}.`)
      throw new IgnoreFilesError(problem)
    }
  }
}

function keyOf({ repository, top }: Tree): string {
  return `${repository} ${top.id}`
}

function followLink(tree: Tree, { path }: TreeEntry): Promise<TreeEntry | undefined> {
  return resolvePath(tree, path, { followsLinks: true }).catch(fallBackTo(undefined, NotFoundError, AccessDeniedError))
}

function parse(content: FileContent): IgnoreFile {
  if (content.lfs?.whyMissing) throw new ValidationError('its content is missing from Git LFS')
  if (content.kind !== 'text' || content.text.includes('\0')) throw new ValidationError('it is not text')
  return new IgnoreFile(content.text, content.guessed && !content.source && !content.encoding.startsWith('UTF-16'))
}

/** This is a separate function so that the cached closure does not keep a call's tree in memory. */
function rulesOf(
  key: string,
  names: readonly string[],
  files: ReadonlyMap<string, IgnoreFile | undefined>,
): IgnoreRules {
  function excludedBy(path: string): string | undefined {
    let start = 0
    do {
      for (const name of names) {
        const file = path.slice(0, start) + name
        if (files.get(file)?.excludes(path.slice(start))) return file
      }
      start = path.indexOf('/', start) + 1
    } while (start > 0)
    return undefined
  }
  return { key, excludedBy }
}
