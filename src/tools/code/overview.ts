import type { FolderOverview } from '../../access/overview.js'
import { listSome, plural, showControls } from '../../core/text.js'
import type { FolderSummary } from '../../symbols/overview.js'
import type { Listing, Output } from '../output.js'

const MAX_FOLDERS = 60
const MAX_LANGUAGES = 3
const MAX_NAMED = 8

const nameOf = (part: string): string => showControls(part) || './'

/** It stays within a page by leaving out the smallest folders. */
export function describeOverview({
  folders,
  entryPoints,
  manifests,
  submodules,
  imports,
  sources,
  read,
}: FolderOverview): Pick<Listing, 'lines'> & Pick<Output, 'remarks'> {
  const largest = new Set(folders.toSorted((a, b) => b.files - a.files).slice(0, MAX_FOLDERS))
  const shown = folders.filter((folder) => largest.has(folder))
  const others = folders.filter((folder) => !largest.has(folder))
  const named = (title: string, paths: readonly string[]): string[] =>
    paths.length > 0 ? [`${title}: ${listSome(paths, MAX_NAMED, showControls)}`] : []
  const edges = shown.flatMap(({ path }) => {
    const targets = imports.get(path)
    return targets
      ? `${nameOf(path)} -> ${listSome(targets, MAX_NAMED, ([part, files]) => `${nameOf(part)} ${files}`)}`
      : []
  })
  const sections = [
    [
      ...shown.map((folder) => describeFolder(folder, folders)),
      ...(others.length > 0
        ? [
            `and ${plural(others.length, 'smaller folder')} with ${plural(
              others.reduce((sum, { files }) => sum + files, 0),
              'file',
            )}`,
          ]
        : []),
    ],
    [
      ...named('Entry points, by their names', entryPoints),
      ...named('Manifests', manifests),
      ...named('Submodules', submodules),
    ],
    edges.length > 0 ? ['Imports, with the number of files that have them:', ...edges] : [],
  ]
  return {
    lines: [
      sections
        .filter((lines) => lines.length > 0)
        .map((lines) => lines.join('\n'))
        .join('\n\n'),
    ],
    remarks: [
      read > 0 &&
        `${edges.length > 0 ? 'Imports are' : 'No import between these folders was found'} by import statements alone, without tests and vendored code.`,
      read < sources &&
        `Imports were read from ${read} of ${plural(sources, 'source file')}. The others are denied, too large, in a language that is not parsed, or too many; a subfolder's overview reads more of its own.`,
    ],
  }
}

function describeFolder({ path, files, languages }: FolderSummary, all: readonly FolderSummary[]): string {
  const isOnlyDirect = all.some((other) => other.path !== path && other.path.startsWith(path))
  const kinds = languages.slice(0, MAX_LANGUAGES).map(([name, count]) => `${name} ${count}`)
  return `${nameOf(path)} ${plural(files, 'file')}${isOnlyDirect ? ' directly in it' : ''}${kinds.length > 0 ? ` (${kinds.join(', ')})` : ''}`
}
