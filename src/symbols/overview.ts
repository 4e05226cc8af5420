import { joinPath, splitPath } from '../core/paths.js'
import { languageNameOf } from './languages.js'

export interface FolderSummary {
  /** Ends in a slash, or is empty for the top. */
  readonly path: string
  readonly files: number
  /** Most files first. */
  readonly languages: readonly (readonly [name: string, files: number])[]
}

/** Such a folder, like `src`, is shown by its subfolders instead. */
const MOST_OF_THE_SOURCE = 0.75
const MAX_DESCENTS = 8

const MANIFEST =
  /^(package\.json|go\.mod|Cargo\.toml|pyproject\.toml|setup\.py|requirements\.txt|pom\.xml|build\.gradle(\.kts)?|Gemfile|composer\.json|CMakeLists\.txt|meson\.build|Makefile|Dockerfile|(docker-)?compose\.ya?ml|mix\.exs|pubspec\.yaml|.*\.(sln|csproj|gemspec))$/
const ENTRY_POINT =
  /^((main|Main|Program|__main__|manage|wsgi|asgi)\.\w+|\w+Application\.(java|kt)|config\.ru|lib\.rs)$/
/** These names are common further down too. */
const ENTRY_POINT_NEAR_TOP = /^((src|lib|bin|public)\/)?(index|app|server|cli)\.\w+$/

export function isManifest(path: string): boolean {
  return MANIFEST.test(splitPath(path).name)
}

/** Judged by its name alone. `below` is its path from the folder that is shown. */
export function isEntryPoint(below: string): boolean {
  const isSource = languageNameOf(below) !== undefined || below.endsWith('.ru')
  return isSource && (ENTRY_POINT.test(splitPath(below).name) || ENTRY_POINT_NEAR_TOP.test(below))
}

/** Returns a function that gives the part of `folder` to which a path belongs, or `undefined` for one outside it. */
export function partsOf(folder: string, sourcePaths: readonly string[]): (path: string) => string | undefined {
  const opened = [joinPath(folder, '')]
  const partOf = (path: string): string | undefined => {
    const parent = opened.findLast((each) => path.startsWith(each))
    return parent === undefined ? undefined : path.slice(0, path.indexOf('/', parent.length) + 1 || parent.length)
  }
  while (opened.length <= MAX_DESCENTS) {
    const [[largest = '', count = 0] = []] = tally(sourcePaths.map((path) => partOf(path) ?? ''))
    const hasSubfolders = sourcePaths.some((path) => path.startsWith(largest) && path.includes('/', largest.length))
    if (count < sourcePaths.length * MOST_OF_THE_SOURCE || opened.includes(largest) || !hasSubfolders) break
    opened.push(largest)
  }
  return partOf
}

export function summarise(paths: readonly string[], partOf: (path: string) => string | undefined): FolderSummary[] {
  const byPart = new Map<string, string[]>()
  for (const path of paths) {
    const part = partOf(path) ?? ''
    byPart
      .set(part, byPart.get(part) ?? [])
      .get(part)
      ?.push(path)
  }
  return [...byPart].map(([path, files]) => ({
    path,
    files: files.length,
    languages: tally(files.flatMap((file) => languageNameOf(file) ?? [])),
  }))
}

/** Most frequent first. */
export function tally(names: readonly string[]): [name: string, count: number][] {
  const counts = new Map<string, number>()
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1)
  return [...counts].sort(([a, inA], [b, inB]) => inB - inA || (a < b ? -1 : 1))
}
