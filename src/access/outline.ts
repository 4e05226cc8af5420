import { ValidationError } from '../core/errors.js'
import type { RepositoryName } from '../core/links.js'
import { KIND_NAMES } from '../core/paths.js'
import { searchableText } from '../core/redacted-text.js'
import { countLineBreaks } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import type { CommitTree } from '../sources/commit-tree.js'
import { resolvePath } from '../sources/resolve-path.js'
import type { Source } from '../sources/source.js'
import type { Revision, TreeEntry } from '../sources/tree.js'
import type { Outline } from '../symbols/definition.js'
import { headingsOf } from '../symbols/headings.js'
import { isMarkdown, LANGUAGE_NAMES, languageNameOf, languageOf } from '../symbols/languages.js'
import type { Outlines } from '../symbols/outlines.js'
import { readForSearch } from './files.js'
import { type FolderOverview, type ImportsCache, overviewOf } from './overview.js'
import { excerptOf, type PendingText, pending } from './pending-lines.js'
import { emptyRepository, openAllowed } from './repositories.js'
import { openTree } from './revisions.js'

export interface OutlineDeps {
  readonly source: Source
  readonly outlines: Outlines
  readonly imports: ImportsCache
}

export type FileOutline =
  | {
      readonly kind: 'outline'
      readonly language: string
      readonly lineCount: number
      readonly lines: readonly PendingText[]
      readonly unparsed: Outline['unparsed']
    }
  /** `language` is what the file is written in, if that is known. */
  | { readonly kind: 'unsupported'; readonly language: string | undefined; readonly supported: readonly string[] }

export type Outlined = { readonly repository: string; readonly path: string; readonly revision: Revision } & (
  | FileOutline
  | FolderOverview
)

export async function outlinePath(
  deps: OutlineDeps,
  policy: Policy,
  name: RepositoryName,
  path: string,
  ref: string | undefined,
): Promise<Outlined> {
  const repository = await openAllowed(deps.source, name, policy, ref ? [ref] : [])
  const tree = await openTree(repository, ref, policy)
  if (!tree) throw emptyRepository(repository.info)
  policy.call.trace.commit = tree.commit
  policy.call.trace.recordServed(tree.repository)
  const entry = await resolvePath(tree, path)
  const subject = { repository: tree.repository, path: entry.path, revision: tree.revision }
  if (entry.kind === 'file') return { ...subject, ...(await outlineFile(deps.outlines, policy, tree, entry)) }
  if (entry.kind !== 'folder')
    throw new ValidationError(
      `path "${entry.path}" is a ${KIND_NAMES[entry.kind]}. get_file_contents says where it leads.`,
    )
  const isOnDisk = 'gitDir' in (await repository.onDisk(tree.revision))
  return { ...subject, ...(await overviewOf(policy, tree, entry.path, deps.imports, isOnDisk)) }
}

async function outlineFile(
  outlines: Outlines,
  policy: Policy,
  tree: CommitTree,
  entry: TreeEntry,
): Promise<FileOutline> {
  const { redacted, decoding, lfs } = await readForSearch(policy, tree, entry, false)
  if (!decoding) throw new ValidationError(`"${entry.path}" is a binary file, which has no outline.`)
  if (lfs?.whyMissing)
    throw new ValidationError(`"${entry.path}" is in Git LFS, and its content cannot be read. ${lfs.whyMissing}`)
  const { text } = redacted
  const language = languageOf(entry.path, text)
  if (!language && !isMarkdown(entry.path))
    return { kind: 'unsupported', language: languageNameOf(entry.path), supported: [...LANGUAGE_NAMES, 'Markdown'] }
  const { definitions, unparsed } = language
    ? await outlines.parse(language, searchableText(redacted), policy.call.signal)
    : headingsOf(text)
  // One statement may define several names.
  const shown = definitions.filter(
    ({ kind, start, end }, at) =>
      kind !== 'member' && (start !== definitions[at - 1]?.start || end !== definitions[at - 1]?.end),
  )
  const lines = shown.map(({ depth, startLine, endLine, signature }) => {
    const excerpt = excerptOf(redacted, ...signature)
    return pending(
      policy,
      tree.locate(entry.path),
      `${'  '.repeat(depth)}${startLine}-${endLine} ${excerpt.text.replace(/\s*[{;]$/, '')}`,
      excerpt.marks,
    )
  })
  return {
    kind: 'outline',
    language: language?.name ?? 'Markdown',
    lineCount: countLineBreaks(text) + Number(/[^\n]$/.test(text.slice(-1))),
    lines,
    unparsed,
  }
}
