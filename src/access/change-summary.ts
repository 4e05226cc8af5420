import { fallBackTo, GatewayError } from '../core/errors.js'
import type { PathMatcher } from '../core/glob.js'
import { parseGitignore } from '../core/ignore-pattern.js'
import type { Policy } from '../policy/guards.js'
import { isVendored, roleOf } from '../search/file-kinds.js'
import type { CommitTree } from '../sources/commit-tree.js'
import type { DiffSize } from './file-diff.js'
import { readForSearch } from './files.js'
import type { Entry } from './guarded-tree.js'

interface Measurable {
  readonly before: Entry | undefined
  readonly after: Entry | undefined
  size(): Promise<DiffSize | undefined>
}

export interface FileSummary<File> {
  readonly file: File
  readonly size: DiffSize | undefined
  /** A lock file, or one that is generated or vendored. */
  readonly isGenerated: boolean
}

const MAX_COUNTED_FILES = 1000
/** Without a mirror, each file costs two requests or more. */
const MAX_COUNTED_BY_API = 100
const MAX_COUNTED_CHARS = 16 * 1024 * 1024
const MAX_PATTERNS = 200
const FILES_AT_ONCE = 8
const DATA = /\.(sql|csv|tsv|svg|snap)$/i
const MARKED = /^\s*([^\s#!]\S*)\s(?:.*\s)?([-!]?)linguist-(?:generated|vendored)(=false)?(?:=true)?(?:\s|$)/

/** The limits do not depend on time, so that every page of a diff has the same list. */
export async function summariseChanges<File extends Measurable>(
  files: readonly File[],
  tree: CommitTree,
  isOnDisk: boolean,
  policy: Policy,
): Promise<FileSummary<File>[]> {
  const isMarked = files.length > 1 ? await markedAsGenerated(tree, policy) : () => false
  const isNamed = (file: File): boolean => isVendored(pathOf(file)) || isMarked(pathOf(file))
  const ordered = inReadingOrder(files.map((file) => ({ file, size: undefined, isGenerated: isNamed(file) })))
  const limit = Math.min(ordered.length, isOnDisk ? MAX_COUNTED_FILES : MAX_COUNTED_BY_API)
  const counted: FileSummary<File>[] = []
  let [chars, hasFailed] = [0, false]
  const count = async ({ file, isGenerated }: FileSummary<File>): Promise<FileSummary<File>> => {
    const size = await file.size().catch((error: unknown) => {
      if (!(error instanceof GatewayError) || policy.call.signal.aborted) throw error
      hasFailed = true
      return undefined
    })
    chars += size?.chars ?? 0
    return { file, size, isGenerated: isGenerated || size?.isGenerated === true }
  }
  while (counted.length < limit && chars < MAX_COUNTED_CHARS && !hasFailed) {
    const batch = ordered.slice(counted.length, Math.min(limit, counted.length + FILES_AT_ONCE))
    counted.push(...(await Promise.all(batch.map(count))))
  }
  if (hasFailed) policy.call.trace.remarks.add('A file could not be read, so some files lack their count of lines.')
  else if (counted.length < files.length)
    policy.call.trace.remarks.add(`Lines are counted for ${counted.length} of the files. With path, others are.`)
  return inReadingOrder([...counted, ...ordered.slice(counted.length)])
}

/** Migrations, translations and data come between: there are often many, and a reviewer starts with the source. */
function inReadingOrder<File extends Measurable>(summaries: readonly FileSummary<File>[]): FileSummary<File>[] {
  const isBulk = (path: string): boolean => DATA.test(path) || ['example', 'translation'].includes(roleOf(path))
  return summaries
    .map((summary) => ({ summary, lateness: summary.isGenerated ? 2 : Number(isBulk(pathOf(summary.file))) }))
    .sort((left, right) => left.lateness - right.lateness)
    .map(({ summary }) => summary)
}

function pathOf({ before, after }: Measurable): string {
  return (after ?? before)?.path ?? ''
}

/** Reads the top `.gitattributes`. It decides only the order, so one that cannot be read marks nothing. */
async function markedAsGenerated(tree: CommitTree, policy: Policy): Promise<PathMatcher> {
  const read = async (): Promise<PathMatcher> => {
    const entry = await tree.find(tree.top, '.gitattributes')
    const text = entry?.kind === 'file' ? (await readForSearch(policy, tree, entry, false)).redacted.text : ''
    const patterns = text.split('\n').flatMap((line) => {
      const [, pattern, unset, isFalse] = MARKED.exec(line.slice(0, 500)) ?? []
      return pattern ? `${unset || isFalse ? '!' : ''}${pattern}` : []
    })
    const rules = parseGitignore(patterns.slice(0, MAX_PATTERNS).join('\n'))
    return (path) => rules.findLast(({ matches }) => matches(path))?.ignores ?? false
  }
  return read().catch(fallBackTo(() => false, GatewayError))
}
