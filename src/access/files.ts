// The only way from a path to content, for every tool: resolve, deny, load, decode, redact, record.

import { documentFormatOf } from '../core/document-formats.js'
import { AccessDeniedError, fallBackTo, ValidationError } from '../core/errors.js'
import { diffLines, splitLines } from '../core/line-diff.js'
import type { FileFacts, RedactedFile } from '../core/redacted-file.js'
import type { Mark } from '../core/redacted-text.js'
import { unmarked } from '../core/redacted-text.js'
import { readCodePoints, showControls } from '../core/text.js'
import { unifiedDiff } from '../core/unified-diff.js'
import type { Policy } from '../policy/guards.js'
import { withoutTerminalCodes } from '../redaction/displayed-text.js'
import { saysItIsGenerated } from '../search/file-kinds.js'
import { comparableSides, plainText } from '../sources/diff-sides.js'
import { FileTooLargeError } from '../sources/file-content.js'
import type { FileChange } from '../sources/history.js'
import type { ResolveOptions } from '../sources/resolve-path.js'
import { resolvePath } from '../sources/resolve-path.js'
import type { FileContent, FileLocation, Tree, TreeEntry } from '../sources/tree.js'
import { READ_RAW } from '../sources/tree.js'
import { denialOf, refuse, refuseBeforeResolving } from './denials.js'
import type { DiffSize, FileDiff } from './file-diff.js'
import { GuardedDiff } from './file-diff.js'
import type { GuardedText } from './guarded-text.js'
import { recordSent } from './guarded-text.js'
import { extract, factsOf, holdsSecret, type Kinds, kindsOf, redact, UNSAFE_TAIL_CHARS } from './redact-content.js'

/** A path that has no content to read. */
export interface NotAFile {
  readonly kind: 'folder' | 'submodule' | 'special'
  readonly path: string
  /** The commit that a submodule points to. */
  readonly commit?: string
}

export interface ReadOptions extends ResolveOptions {
  /** Of a file over the size limit, reads this many characters from the start instead of refusing it. */
  readonly prefixChars?: number
  /** Of a notebook, PDF or Word file, reads the text that it holds. */
  readonly asText?: boolean
}

const MAX_BYTES_PER_CHAR = 4

/**
 * A file as a tool gets it. Only its type is exported and it has private fields, so no other module can make one.
 * Taking its content is what puts it into the audit entry.
 */
class GuardedFile {
  readonly kind: 'file' | 'link'
  readonly path: string
  readonly facts: FileFacts
  readonly #bytes: Buffer | undefined
  readonly #send: () => GuardedText

  constructor(
    kind: 'file' | 'link',
    path: string,
    facts: FileFacts,
    bytes: Buffer | undefined,
    send: () => GuardedText,
  ) {
    this.kind = kind
    this.path = path
    this.facts = facts
    this.#bytes = bytes
    this.#send = send
  }

  /** Empty for a binary file. */
  text(): GuardedText {
    return this.#send()
  }

  /** Empty for a text file. */
  bytes(): Buffer {
    this.#send()
    return this.#bytes ?? Buffer.alloc(0)
  }
}

export type { GuardedFile }

export function isGuardedFile(value: unknown): value is GuardedFile {
  return value instanceof GuardedFile
}

export async function readPath(
  policy: Policy,
  tree: Tree,
  path: string,
  options: ReadOptions,
): Promise<GuardedFile | NotAFile> {
  if (options.followsLinks) await refuseBeforeResolving(policy, tree, path)
  const entry = await resolvePath(tree, path, options)
  const { kind } = entry
  if (kind !== 'file' && kind !== 'link')
    return { kind, path: entry.path, commit: kind === 'submodule' ? entry.id : undefined }
  // A link must not lead to a denied file, nor from one.
  for (const name of new Set([path, entry.path])) refuse(path, await denialOf(policy, tree, name))

  // There has to be room for the characters in any encoding, and to see a secret across the cut whole.
  const prefixBytes = options.prefixChars && (options.prefixChars + 2 * UNSAFE_TAIL_CHARS) * MAX_BYTES_PER_CHAR
  const content = await load(policy, tree, entry, prefixBytes)
  if (content.kind === 'binary' && content.isPartial)
    throw new ValidationError('The file is binary and larger than MAX_FILE_SIZE_BYTES, so no part of it is shown.')
  const kinds = kindsOf(policy, tree, entry, options.followsLinks ? { kind, path: readCodePoints(path) } : entry)
  return guardContent(policy, { kind, path: entry.path }, tree.locate(entry.path), content, kinds, options.asText)
}

/** Reads a file that is attached to an issue. It is denied and redacted as a file of that name would be. */
export async function readAttachment(
  policy: Policy,
  location: FileLocation,
  name: string,
  download: () => Promise<FileContent>,
): Promise<GuardedFile> {
  if (policy.paths.denies(name, undefined)) refuse(name, {})
  const kind = policy.kindOf(name)
  const raw = await download()
  const content = raw.kind === 'text' ? { ...raw, text: withoutTerminalCodes(raw.text, policy.redactor) } : raw
  // There is no other way to read an attachment, so a damaged notebook is given as it is.
  const asText = raw.kind === 'binary' || 'redacted' in ((await extract(policy, name, content, kind)) ?? {})
  return guardContent(policy, { kind: 'file', path: name }, location, content, [kind, kind], asText)
}

async function guardContent(
  policy: Policy,
  { kind, path }: Pick<GuardedFile, 'kind' | 'path'>,
  location: FileLocation,
  content: FileContent,
  kinds: Kinds,
  asText: boolean = false,
): Promise<GuardedFile> {
  const format = kind === 'file' && !content.lfs?.whyMissing ? documentFormatOf(path) : undefined
  const extracted = asText && format ? await extract(policy, path, content, kinds[0]) : undefined
  if (extracted && 'whyNot' in extracted)
    throw new ValidationError(`"${showControls(path)}" cannot be read as text: ${extracted.whyNot}.`)
  const bytes = !extracted && content.kind === 'binary' ? content.bytes : undefined
  if (bytes && (await holdsSecret(policy, path, content, kinds)))
    throw new AccessDeniedError(
      `The file is binary and holds a secret, which cannot be masked in it.${format ? ' get_file_contents with as_text gives its text.' : ''}`,
      'binary_holds_secret',
    )
  const { text, marks } = extracted?.redacted ?? redact(policy, content, kinds)
  const document = format && { format, isExtracted: extracted !== undefined }
  const facts = { ...factsOf(content), ...(extracted && { decoding: extracted.decoding }), document }
  return new GuardedFile(kind, path, facts, bytes, () => recordSent(policy, location, text, marks))
}

/** `isIndexedAsClean`: the index found nothing to redact in this blob at this path, which spares most of the work. */
export async function readForSearch(
  policy: Policy,
  tree: Tree,
  entry: TreeEntry,
  isIndexedAsClean: boolean,
): Promise<RedactedFile> {
  const content = await load(policy, tree, entry)
  const extracted = await extract(policy, entry.path, content, kindsOf(policy, tree, entry)[0])
  if (extracted && 'redacted' in extracted) return extracted
  // The index does not know the gateway's own credentials, and may have decoded another encoding differently.
  const isClean =
    isIndexedAsClean &&
    content.kind === 'text' &&
    content.encoding === 'UTF-8' &&
    !policy.redactor.holdsOwnSecret(content.text)
  const redacted = isClean ? unmarked(content.text) : redact(policy, content, kindsOf(policy, tree, entry))
  return { ...factsOf(content), redacted }
}

/** For `aegis-mcp scan`, which sends nothing. `isRefused` says that the file is binary and holds a secret. */
export async function readForScan(
  policy: Policy,
  tree: Tree,
  entry: TreeEntry,
): Promise<RedactedFile & { readonly isRefused: boolean }> {
  const content = await load(policy, tree, entry)
  const kinds = kindsOf(policy, tree, entry)
  const isRefused = await holdsSecret(policy, entry.path, content, kinds)
  const extracted = content.kind === 'binary' ? await extract(policy, entry.path, content, kinds[0]) : undefined
  if (extracted && 'redacted' in extracted) return { ...extracted, isRefused }
  return { ...factsOf(content), redacted: redact(policy, content, kinds), isRefused }
}

/** Compares the real texts, so that a changed secret shows as a change, and shows the redacted ones. */
export async function readDiff(policy: Policy, from: Tree, to: Tree, { before, after }: FileChange): Promise<FileDiff> {
  const path = (after ?? before)?.path ?? ''
  for (const entry of [before, after]) {
    const denial = entry && (await denialOf(policy, to, entry.path))
    if (denial)
      return { withheld: `the path is denied${denial.ignoreFile ? ` by ${showControls(denial.ignoreFile)}` : ''}` }
  }
  const send = (text: string, marks: readonly Mark[]): GuardedText => recordSent(policy, to.locate(path), text, marks)
  if (before?.id === after?.id) return new GuardedDiff([], undefined, send)
  try {
    const sides = await loadSides(policy, from, to, { before, after })
    if (!sides) return { withheld: 'the file is binary' }
    const { older, newer, note } = sides
    if (before && after && older.text === newer.text) return { withheld: 'only the encoding changed' }
    const kinds = kindsOf(policy, to, after ?? before, before)
    const hunks = unifiedDiff(
      { real: older.text, shown: redact(policy, older, kinds) },
      { real: newer.text, shown: redact(policy, newer, kinds) },
    )
    return new GuardedDiff(hunks, note, send)
  } catch (error) {
    if (error instanceof FileTooLargeError) return { withheld: 'the file is larger than MAX_FILE_SIZE_BYTES' }
    throw error
  }
}

/** Counts the lines of a diff without redacting it. `undefined` where `readDiff` would show none. */
export async function measureDiff(
  policy: Policy,
  from: Tree,
  to: Tree,
  { before, after }: FileChange,
): Promise<DiffSize | undefined> {
  for (const entry of [before, after]) if (entry && (await denialOf(policy, to, entry.path))) return undefined
  if (before?.id === after?.id) return undefined
  const sides = await loadSides(policy, from, to, { before, after }).catch(fallBackTo(undefined, FileTooLargeError))
  if (!sides) return undefined
  const [older, newer] = [sides.older.text, sides.newer.text]
  const edits = diffLines(splitLines(older), splitLines(newer))
  return {
    added: edits.reduce((sum, { newStart, newEnd }) => sum + newEnd - newStart, 0),
    deleted: edits.reduce((sum, { oldStart, oldEnd }) => sum + oldEnd - oldStart, 0),
    isGenerated: saysItIsGenerated(after ? newer : older),
    chars: older.length + newer.length,
  }
}

async function loadSides(
  policy: Policy,
  from: Tree,
  to: Tree,
  { before, after }: FileChange,
): Promise<ReturnType<typeof comparableSides>> {
  const loadSide = async (tree: Tree, entry: TreeEntry | undefined): Promise<FileContent> => {
    if (!entry) return plainText('')
    return entry.kind === 'submodule' ? plainText(`Subproject commit ${entry.id}\n`) : load(policy, tree, entry)
  }
  return comparableSides(...(await Promise.all([loadSide(from, before), loadSide(to, after)])))
}

/** Loads raw content, which must not leave this module unredacted. */
async function load(policy: Policy, tree: Tree, entry: TreeEntry, prefixBytes?: number): Promise<FileContent> {
  refuse(entry.path, await denialOf(policy, tree, entry.path))
  return tree[READ_RAW](entry, prefixBytes)
}
