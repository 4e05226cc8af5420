import type { FileSummary } from '../../access/change-summary.js'
import type { Entry } from '../../access/guarded-tree.js'
import type { ChangedFile, GuardedChanges } from '../../access/history.js'
import { NotFoundError } from '../../core/errors.js'
import { nearest } from '../../core/nearest.js'
import { isAtOrBelow, KIND_NAMES } from '../../core/paths.js'
import { plural, showControls } from '../../core/text.js'
import type { Text } from '../output.js'

export const NO_EDITED_RENAMES = 'A file that was both renamed and edited shows as deleted and added.'

/** Returns the changes at or below a path. Filtering after the diff keeps a rename from looking like a new file. */
export function changesAt({ files, isCutOff }: GuardedChanges, path: string | undefined): readonly ChangedFile[] {
  if (!path || isCutOff) return files
  const found = files.filter(({ before, after }) => isAt(path, before) || isAt(path, after))
  if (found.length > 0) return found
  const guess = nearest(path, files.map(pathOf))
  throw new NotFoundError(
    `Nothing changed at path "${path}". ${guess ? `Did you mean "${guess}"?` : 'Leave path out to see what did.'}`,
  )
}

export function isAt(path: string, thing: { readonly path: string } | undefined): boolean {
  return thing !== undefined && isAtOrBelow(path, thing.path)
}

/** Yields the list of files, then each file's diff. No diff is made for a file after the wanted page. */
export async function* describeChanges(
  changes: GuardedChanges,
  files: readonly ChangedFile[],
  isFilesOnly: boolean = false,
): AsyncGenerator<Text> {
  if (changes.isCutOff) return yield 'This is a shallow clone, and its history ends here, so the changes are not known.'
  const summaries = await changes.summarise(files)
  yield [`${plural(files.length, 'file')} changed${files.length > 0 ? ':' : '.'}`, ...summaries.map(describeFile)].join(
    '\n',
  )
  for (const { file } of isFilesOnly ? [] : summaries) {
    const diff = await file.diff()
    if ('isEmpty' in diff && diff.isEmpty) continue
    const name = (entry: Entry | undefined, side: string): string =>
      entry ? `${side}/${showControls(entry.path)}` : '/dev/null'
    const note = 'note' in diff && diff.note ? `\n[${diff.note}]` : ''
    yield `\n--- ${name(file.before, 'a')}\n+++ ${name(file.after, 'b')}${note}`
    // Taking the hunks here, and not before the names, audits the file on every page that holds some of them.
    yield 'withheld' in diff ? `[Not shown: ${diff.withheld}.]` : diff.hunks()
  }
}

function pathOf({ before, after }: ChangedFile): string {
  return (after ?? before)?.path ?? ''
}

function describeFile({ file, size, isGenerated }: FileSummary<ChangedFile>): string {
  const { before, after } = file
  const isRename = before && after && before.path !== after.path
  const verb = !before ? 'added' : !after ? 'deleted' : isRename ? 'renamed' : 'modified'
  const hasNewMode = before && after && before.executable !== after.executable
  const notes = [
    size && `+${size.added} -${size.deleted}`,
    isGenerated && 'generated or vendored',
    isRename && file.isSameContent && 'unchanged',
    hasNewMode && (after.executable ? 'now executable' : 'no longer executable'),
    [before, after].some((entry) => entry && entry.kind !== 'file') && KIND_NAMES[(after ?? before)?.kind ?? 'file'],
  ].filter(Boolean)
  const name = isRename ? `${before.path} -> ${after.path}` : pathOf(file)
  return showControls(`${verb} ${name}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`)
}
