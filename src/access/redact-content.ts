// From a file's raw content to its redacted text, and the facts about it.

import { documentFormatOf } from '../core/document-formats.js'
import type { FileFacts, RedactedFile } from '../core/redacted-file.js'
import type { RedactedText } from '../core/redacted-text.js'
import { countSecrets, markCursor, unmarked } from '../core/redacted-text.js'
import { characterBoundary } from '../core/text.js'
import type { Scope } from '../documents/extraction.js'
import type { Policy } from '../policy/guards.js'
import { asDisplayed } from '../redaction/displayed-text.js'
import { kindsOfExtracted, type TextKind } from '../redaction/text-kinds.js'
import type { FileContent, Tree, TreeEntry } from '../sources/tree.js'

type Named = Pick<TreeEntry, 'path' | 'kind'>
export type Kinds = readonly [TextKind, TextKind]

/** Half a secret may stand unrecognised where reading stopped, so this much of the end is never sent. */
export const UNSAFE_TAIL_CHARS = 32 * 1024

/** A link or a rename gives a file a second name. Whatever is a secret under either name is redacted. */
export function kindsOf(
  { kindOf }: Policy,
  tree: Tree,
  entry: Named | undefined,
  other: Named | undefined = entry,
): Kinds {
  // The text of a link or a submodule is a path or an id, whatever its own name is.
  const kindFor = (named: Named | undefined): TextKind =>
    named?.kind === 'file' ? kindOf(tree.locate(named.path).path) : 'prose'
  const kind = kindFor(entry)
  return [kind, other === entry ? kind : kindFor(other)]
}

export function redact({ redactor }: Policy, content: FileContent, kinds: Kinds): RedactedText {
  if (content.kind === 'binary') return unmarked('')
  const { text, marks } = redactor.redactOnce(content, () => content.text, ...kinds)
  if (!content.isPartial) return { text, marks }
  const end = characterBoundary(text, Math.max(0, text.length - UNSAFE_TAIL_CHARS))
  return { text: text.slice(0, end), marks: markCursor(marks)(0, end) }
}

export function factsOf(content: FileContent): FileFacts {
  const { size, lfs, isPartial = false } = content
  const decoding =
    content.kind === 'text'
      ? { encoding: content.encoding, guessed: content.guessed, source: content.source }
      : undefined
  return { size, isPartial, decoding, lfs: lfs && { whyMissing: lfs.whyMissing } }
}

/** `undefined` if the file is no document. */
export async function extract(
  { documents, redactor, call }: Policy,
  path: string,
  content: FileContent,
  kind: TextKind,
  scope: Scope = 'text',
): Promise<RedactedFile | { readonly whyNot: string } | undefined> {
  const format = content.lfs?.whyMissing ? undefined : documentFormatOf(path)
  if (!format) return undefined
  const bytes = content.kind === 'binary' ? content.bytes : Buffer.from(content.text)
  const found = await documents.extract(format, bytes, call.signal, scope)
  if ('whyNot' in found) return found
  return {
    ...factsOf(content),
    decoding: { encoding: 'UTF-8', guessed: false },
    document: { format, isExtracted: true },
    redacted: redactor.redactOnce(found, () => asDisplayed(found.text, format, redactor), ...kindsOfExtracted(kind)),
  }
}

/** Whether a binary file holds a secret. A document is compressed, so its bytes alone would not show one. */
export async function holdsSecret(policy: Policy, path: string, content: FileContent, kinds: Kinds): Promise<boolean> {
  if (content.kind !== 'binary') return false
  if (policy.redactor.holdsSecret(content.bytes, ...kinds)) return true
  for (const scope of ['text', 'extras'] as const) {
    const extracted = await extract(policy, path, content, kinds[0], scope)
    if (extracted && 'redacted' in extracted && countSecrets(extracted.redacted.marks) > 0) return true
  }
  return false
}
