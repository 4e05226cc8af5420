import type { LRUCache } from 'lru-cache'
import { fallBackTo } from '../core/errors.js'
import { joinPath, splitPath } from '../core/paths.js'
import { searchableText } from '../core/redacted-text.js'
import type { Policy } from '../policy/guards.js'
import { isTest, isVendored } from '../search/file-kinds.js'
import type { CommitTree } from '../sources/commit-tree.js'
import { FileTooLargeError } from '../sources/file-content.js'
import type { TreeEntry } from '../sources/tree.js'
import { declaresModule, type FileImports, hasNamespaces, importsOf } from '../symbols/imports.js'
import { languageNameOf, languageOf } from '../symbols/languages.js'
import { type FolderSummary, isEntryPoint, isManifest, partsOf, summarise, tally } from '../symbols/overview.js'
import { ImportResolver } from '../symbols/resolve-import.js'
import { deniedPaths } from './denials.js'
import { readForSearch } from './files.js'

export type ImportsCache = LRUCache<string, FileImports>

export interface FolderOverview {
  readonly kind: 'overview'
  readonly folders: readonly FolderSummary[]
  /** Nearest to the folder first. */
  readonly entryPoints: readonly string[]
  readonly manifests: readonly string[]
  readonly submodules: readonly string[]
  /** For each part, how many of its files import each other part. */
  readonly imports: ReadonlyMap<string, readonly (readonly [part: string, files: number])[]>
  /** Source files outside tests and vendored code, and how many of them were read for their imports. */
  readonly sources: number
  readonly read: number
}

const MAX_READ = { fromDisk: 5000, fromApi: 300 }
const READ_MS = 15_000
const FILES_AT_ONCE = 32

export async function overviewOf(
  policy: Policy,
  tree: CommitTree,
  folder: string,
  cache: ImportsCache,
  isOnDisk: boolean,
): Promise<FolderOverview> {
  const [entries, denied] = await Promise.all([tree.list(tree.top, { depth: Infinity }), deniedPaths(policy, tree)])
  const start = joinPath(folder, '')
  const files = entries.filter(({ kind }) => kind === 'file')
  const inside = files.filter(({ path }) => path.startsWith(start))
  const own = inside.filter(({ path }) => !isTest(path.slice(start.length)) && !isVendored(path.slice(start.length)))
  const sources = own.filter(({ path }) => languageNameOf(path))
  const partOf = partsOf(
    folder,
    sources.map(({ path }) => path),
  )

  const modules = files.filter(({ path }) => declaresModule(splitPath(path).name) && !isVendored(path) && !isTest(path))
  const limit = isOnDisk ? MAX_READ.fromDisk : MAX_READ.fromApi
  // An import names a namespace, and one file of each other folder tells which that holds.
  const languages = new Set(sources.map(({ path }) => languageOf(path)?.name ?? '').filter(hasNamespaces))
  const others = files.filter(({ path }) => !path.startsWith(start) && languages.has(languageOf(path)?.name ?? ''))
  const neighbours = [...new Map(others.map((entry) => [splitPath(entry.path).folder, entry])).values()]
  const wanted = [
    ...modules.slice(0, limit / 10),
    ...spread(
      sources.filter(({ path }) => languageOf(path)),
      limit,
    ),
    ...neighbours.filter(({ path }) => !isVendored(path) && !isTest(path)).slice(0, limit / 5),
  ]
  const read = await readImports(
    policy,
    tree,
    wanted.filter(({ path }) => !denied.has(path)),
    cache,
  )
  const resolver = new ImportResolver(
    files.map(({ path }) => path),
    read,
  )
  const partOutside = partsOf('', [])
  const imported = new Map<string, string[]>()
  for (const [path, { imports }] of read) {
    const [from, language] = [partOf(path), languageOf(path)?.name]
    if (from === undefined || language === undefined) continue
    const parts = new Set(
      imports
        .flatMap((name) => resolver.resolve(path, language, name) ?? [])
        .map((to) => partOf(to) ?? partOutside(to) ?? ''),
    )
    parts.delete(from)
    if (parts.size > 0)
      imported
        .set(from, imported.get(from) ?? [])
        .get(from)
        ?.push(...parts)
  }

  const nearestFirst = own.map(({ path }) => path).sort((a, b) => a.split('/').length - b.split('/').length)
  return {
    kind: 'overview',
    folders: summarise(
      inside.map(({ path }) => path),
      partOf,
    ),
    entryPoints: nearestFirst.filter((path) => isEntryPoint(path.slice(start.length))),
    manifests: nearestFirst.filter(isManifest),
    submodules: entries
      .filter(({ kind, path }) => kind === 'submodule' && path.startsWith(start))
      .map(({ path }) => path),
    imports: new Map([...imported].map(([from, parts]) => [from, tally(parts)])),
    sources: sources.length,
    read: sources.filter(({ path }) => read.has(path)).length,
  }
}

/** At most `limit`, evenly from all of them. */
function spread<T>(items: readonly T[], limit: number): T[] {
  const step = Math.ceil(items.length / limit)
  return items.filter((_, at) => at % step === 0)
}

async function readImports(
  policy: Policy,
  tree: CommitTree,
  entries: readonly TreeEntry[],
  cache: ImportsCache,
): Promise<Map<string, FileImports>> {
  const readOne = async (entry: TreeEntry): Promise<FileImports> => {
    const { name } = splitPath(entry.path)
    const key = `${entry.id} ${policy.kindOf(entry.path)} ${name}`
    const found =
      cache.get(key) ??
      importsOf(
        name,
        languageOf(name)?.name,
        searchableText((await readForSearch(policy, tree, entry, false)).redacted),
      )
    cache.set(key, found)
    return found
  }
  const read = new Map<string, FileImports>()
  const stopAt = Math.min(performance.now() + READ_MS, policy.call.startedAt + 40_000)
  for (let at = 0; at < entries.length && performance.now() < stopAt; at += FILES_AT_ONCE) {
    const batch = entries.slice(at, at + FILES_AT_ONCE)
    const found = await Promise.all(
      batch.map((entry) => readOne(entry).catch(fallBackTo(undefined, FileTooLargeError))),
    )
    for (const [index, { path }] of batch.entries()) if (found[index]) read.set(path, found[index])
  }
  return read
}
