// What search_code says around its matches.

import type { ScanCoverage } from '../../access/scanning.js'
import type { CodeQuery } from '../../access/search.js'
import { clip, listSome, plural, showControls } from '../../core/text.js'
import type { SkipReason } from '../../search/file-counts.js'
import type { Output } from '../output.js'

export interface Count {
  readonly total: number
  readonly files: number
  readonly isExact: boolean
}

const MAX_NAMED = 3
const MAX_NAME_CHARS = 80
/** An escape, a repeat, a choice, an anchor, a class or a group's flag. */
const LOOKS_LIKE_PATTERN = /\\[a-zA-Z.()[\]]|[.\])][*+?]|\w[*+]|\||^\^|\$$|\[[^\]]+\]|\{\d+(,\d*)?\}|\(\?/

export function headingOf(found: ScanCoverage, query: CodeQuery, count: Count): string {
  const left = leftOut(found)
  return `${outcomeOf(found, query, count)}.${left.length > 0 ? `\nNot searched: ${left.join('; ')}.` : ''}`
}

function outcomeOf(
  found: ScanCoverage,
  { owner, repo, glob, path, exclude }: CodeQuery,
  { total, files, isExact }: Count,
): string {
  const { progress, searched, unsearched } = found
  const scope = scopeOf(found)
  if (total > 0)
    return `${isExact ? 'Found' : 'Found at least'} ${plural(total, 'match', 'matches')} in ${plural(files, 'file')} of ${scope}`
  if (unsearched.length > 0 || progress.stoppedAt !== undefined)
    return `The search is incomplete, and found nothing so far in ${scope}`
  if (hasSearchedFiles(found)) return `No matches in ${scope}`
  if (searched === 0)
    return `Nothing was searched: ${owner && repo ? `${owner}/${repo} is empty` : 'there is no repository that is not empty'}`
  const which = progress.picked > 0 ? 'no file that can be searched' : 'no file'
  const filters = [glob && 'the glob', path && 'path', exclude && 'exclude'].filter(Boolean).join(' with ')
  return `Nothing was searched: ${filters ? `${filters} picks` : 'there is'} ${which} in ${scope}`
}

function hasSearchedFiles({ progress }: ScanCoverage): boolean {
  return progress.picked > [...progress.skipped.values()].reduce((sum, count) => sum + count, 0)
}

export function scopeOf({ single, searched }: ScanCoverage): string {
  return single && searched > 0
    ? `${single.repository} (ref: ${single.revision.ref})`
    : plural(searched, 'repository', 'repositories')
}

export function leftOut(
  { progress: { skipped, submodules }, unsearched }: ScanCoverage,
  except: readonly SkipReason[] = [],
): string[] {
  const named = listSome(submodules, MAX_NAMED, (name) => clip(showControls(name), MAX_NAME_CHARS))
  return [
    ...(unsearched.length > 0 ? [describeUnsearched(unsearched)] : []),
    ...[...skipped]
      .filter(([why]) => !except.includes(why))
      .sort()
      .map(([why, count]) => describeSkipped(why, count)),
    ...(named.length > 0 ? [`the ${submodules.length > 1 ? 'submodules' : 'submodule'} ${named}`] : []),
  ]
}

function describeSkipped(why: SkipReason, count: number): string {
  if (why === 'link') return plural(count, 'symbolic link')
  if (why === 'unreadable') return `${plural(count, 'document')} whose text cannot be read`
  if (why === 'denied') return `${plural(count, 'file')} on the deny list`
  return `${plural(count, 'file')} ${why === 'binary' ? 'of binary data' : why}`
}

export function remarksOn(found: ScanCoverage, query: CodeQuery, total: number): Output['remarks'] {
  const mayBePattern = total === 0 && !query.regex && hasSearchedFiles(found) && LOOKS_LIKE_PATTERN.test(query.query)
  return [
    globRemark(found, query),
    query.path &&
      found.searched > 0 &&
      found.progress.picked === 0 &&
      "path counts from the repository's top, and takes no wildcards.",
    hasList(query.exclude ?? '') && 'exclude is one pattern, so a list in it leaves nothing out. Write it as {a,b}.',
    total === 0 &&
      found.progress.documents > 0 &&
      `Of ${plural(found.progress.documents, 'document')}, only what as_text gives was searched: no metadata, HTML outputs, headers or form entries.`,
    mayBePattern && 'query was taken as literal text. If it is a regular expression, set regex to true.',
    /\P{ASCII}/u.test(query.query) &&
      found.progress.guessed > 0 &&
      `The encoding of ${plural(found.progress.guessed, 'file')} is a guess. Where that is wrong, only ASCII matches.`,
  ]
}

function hasList(glob: string): boolean {
  return /[,;|]|\s!/.test(glob.replace(/\{[^}]*\}/g, ''))
}

function globRemark(
  { progress: { selection, picked }, searched }: ScanCoverage,
  { glob }: CodeQuery,
): string | undefined {
  if (glob === undefined || searched === 0) return undefined
  if (glob.startsWith('!') && hasList(glob))
    return 'glob is one pattern, so a list in it leaves nothing out. Write the choices as !{a,b}.'
  if (selection.readAs)
    return `From the top the glob picks no file, so it was read as ${showControls(selection.readAs)}.`
  if (picked === 0)
    return "A glob is case-sensitive, leaves out the repository's name, and lists choices as {a,b}. get_file_tree shows the paths."
  const isShallow = /\*[^/]*$/.test(glob) && !glob.includes('**') && !glob.startsWith('!')
  return isShallow ? 'A glob such as *.py looks in one folder; **/*.py looks in all.' : undefined
}

/** Names a few repositories with their reasons, and counts the rest. */
export function describeUnsearched(reasons: readonly (readonly [repository: string, why: string])[]): string {
  return listSome(reasons, MAX_NAMED, ([repository, why]) => `${repository} (${why})`, 'repositories')
}
